"""The console app's frame: starting and ending, the terminal, keys and background work."""
