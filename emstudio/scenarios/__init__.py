"""Scenarios: data with a model, a start and a story."""
