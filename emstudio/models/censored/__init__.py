"""Censored and binned values: each is known only to lie between two ends."""
