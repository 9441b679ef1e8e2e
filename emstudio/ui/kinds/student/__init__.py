"""The picture of Student’s t."""
