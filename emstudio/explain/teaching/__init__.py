"""Lessons, practice and exercise sheets."""
