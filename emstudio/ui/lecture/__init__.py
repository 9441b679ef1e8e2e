"""Building a lecture in the window."""
