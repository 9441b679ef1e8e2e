"""Missing values: the hidden data is what belongs in the gaps."""
