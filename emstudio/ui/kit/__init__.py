"""Colours, widgets, plots and background work. Nothing here knows of a run."""
