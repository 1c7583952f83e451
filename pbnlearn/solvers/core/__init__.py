"""What the methods share: the checked problem, the dictionary, starts, steps and results."""
