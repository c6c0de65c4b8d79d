"""Numerics on arrays and frozen dataclasses, in SI units. No files, devices or printing."""
