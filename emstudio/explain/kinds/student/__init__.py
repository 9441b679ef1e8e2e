"""Student’s t: the E-step weighs each value, and an outlier gets little."""
