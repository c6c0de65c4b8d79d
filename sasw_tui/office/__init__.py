"""The office's tools in the app: each asks in a form, works on a thread, and shows the result."""
