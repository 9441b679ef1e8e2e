"""The run and its timeline, for any model."""
