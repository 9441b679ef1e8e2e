"""Censored and binned values."""
