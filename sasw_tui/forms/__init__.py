"""The console's forms, each made from fields and what to do with their values."""
