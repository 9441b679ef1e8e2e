"""Scenarios for a model that is being typed: on data that is open, or on data that it makes up."""
