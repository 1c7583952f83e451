"""Heuristics that guess the weights from the structure of a matrix. A guess is always checked."""
