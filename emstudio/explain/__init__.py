"""What there is to say and to draw at a position in a run. No Qt."""
