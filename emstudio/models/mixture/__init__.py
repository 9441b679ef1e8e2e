"""Mixtures: each observation has a hidden label."""
