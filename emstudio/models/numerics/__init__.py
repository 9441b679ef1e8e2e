"""Sums and matrices that keep their digits. Nothing here is about one kind of model."""
