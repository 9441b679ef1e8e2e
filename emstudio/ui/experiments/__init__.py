"""The Experiments view: a panel that runs them, and a page that draws each."""
