"""The console's screens, one to a file."""
