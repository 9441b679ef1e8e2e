"""Models that users type, whose E-step and M-step are derived from their text."""
