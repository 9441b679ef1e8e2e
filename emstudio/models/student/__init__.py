"""Student's t: each value has a hidden weight, which is small for an outlier."""
