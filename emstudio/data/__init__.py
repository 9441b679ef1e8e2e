"""Reading tables as people really save them. docs/data.md says what is understood."""
