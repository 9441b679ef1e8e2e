"""The categorical family, in a mixture and in a chain."""
