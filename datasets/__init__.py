"""The built-in synthetic field, as ordinary files."""
