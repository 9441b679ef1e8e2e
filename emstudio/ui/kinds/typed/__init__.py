"""The data panels of typed models."""
