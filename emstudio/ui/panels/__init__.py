"""One file per thing on screen. Panels draw a snapshot and send intents."""
