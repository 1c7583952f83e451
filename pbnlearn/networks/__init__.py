"""Boolean networks, probabilistic Boolean networks (PBNs) and their Markov chains.

A good order in which to read the files:

1. ``states``: how the values of the genes are packed into one integer.
2. ``boolean``, then ``attractors``: a Boolean network, and the cycles in which its runs end.
3. ``pbn``: a network whose rules are drawn at random. ``dynamics`` has what both kinds share.
4. ``markov/long_run``: where a PBN spends its time in the long run.
5. ``control``: how to steer a PBN at the least cost.
6. ``counts``: how to estimate a transition matrix from observations.

The rest supports these. ``logic`` parses and evaluates rules, ``matrices`` and ``labels`` check
what a user passes in, and ``ties`` ranks numbers in the same way on every machine.

Notation, here and in ``solvers`` and ``theory``:

- ``n`` is the number of genes, and ``M`` the number of states, which for ``n`` genes is ``2**n``.
- ``P`` is a *transition matrix*: ``P[i, j]`` is the probability of going from state ``j`` to state
  ``i``. It is *stochastic*: no entry is negative, and each column sums to 1.
- A *Markov chain* moves from state to state at random, with the probabilities in ``P``.
- ``A'`` is the transpose of ``A``, and nnz(P) is the number of nonzero entries of P.
- A *Series* and a *data frame* are pandas's vector and table, whose entries have labels.
"""
