"""A position in a run, and what can be said of it whatever the model."""
