"""Lower bounds on the number of networks in an exact mixture."""
