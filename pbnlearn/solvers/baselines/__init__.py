"""The methods that MOMP is compared with.

- ``greedy`` has SER1, SER2 and GER, which subtract one network at a time and fit exactly.
- ``max_entropy``, ``alpha_entropy``, ``projected_gradient`` and ``l_half`` keep a weight for every
  candidate network, so they suit small matrices only. ``listed_dictionary`` has what they share.
"""
