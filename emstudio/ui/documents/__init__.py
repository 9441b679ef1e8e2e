"""The scenario and the lecture as files: undoing, saving, safety copies and recovery."""
