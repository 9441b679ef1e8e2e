"""A model that the user has typed."""
