"""Everything that the package draws.

``plots`` holds the matplotlib figures. ``widgets`` holds the stepper and the other interactive
pieces, and ``views`` turns each step of an algorithm into the picture and the sentence that the
stepper shows. ``drawing`` has the colours, SVG charts and graph layouts that all of them use.
"""
