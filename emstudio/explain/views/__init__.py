"""What each view of the window shows."""
