"""Mixtures, in one column and in several."""
