"""Boolean functions, which are the rules of a network's genes.

``expressions`` stores a rule as a tree and evaluates it. ``parser`` builds that tree from text.
``truth_tables`` converts between trees and truth tables, and reads a rule given in any other form.
"""
