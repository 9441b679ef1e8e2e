"""The picture of a mixture of regression lines."""
