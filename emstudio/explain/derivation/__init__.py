"""EM for the model on screen, derived in five steps as a textbook would."""
