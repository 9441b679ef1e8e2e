"""Mixtures of regression lines: each row's line is hidden."""
