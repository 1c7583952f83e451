"""Logical rules from a time series, by expectation maximisation (EM)."""
