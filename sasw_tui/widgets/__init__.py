"""The console's widgets. Each draws its own lines, and sends only those that changed."""
