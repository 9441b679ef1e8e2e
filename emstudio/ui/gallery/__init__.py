"""The gallery of lessons and scenarios."""
