"""Charts drawn in characters. Nothing here knows Textual."""
