"""Hidden counts: each cell of a table lumps parts together."""
