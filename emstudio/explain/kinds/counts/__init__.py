"""Hidden counts."""
