"""Drawing into files."""
