"""The mathematics: one file per model, one per mixture family."""
