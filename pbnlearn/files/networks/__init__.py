"""Reading and writing Boolean networks and PBNs.

``formats`` recognises a file's format. ``rule_text`` reads BoolNet and BooleanNet text, with the
help of ``rule_lines`` and ``booleannet``, and ``sbml`` reads SBML-qual and ``.aeon``. The writers
are ``write_boolnet``, ``write_sbml`` and, for a mixture of networks, ``constituents``.
"""
