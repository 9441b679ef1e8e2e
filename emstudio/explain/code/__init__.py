"""EM for one scenario as a few lines of Python or R: to read, to run, or to write oneself."""
