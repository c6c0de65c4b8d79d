"""The `sasw` commands and the console app."""
