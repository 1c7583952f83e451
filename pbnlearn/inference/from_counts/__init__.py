"""Maximum-likelihood networks from counted transitions."""
