"""Where the panels and the menus stand."""
