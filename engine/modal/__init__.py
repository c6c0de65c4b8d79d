"""Rayleigh modes of an elastic layered half-space, and their derivatives."""

from engine.modal.curves import modal_velocities, rayleigh_partials, rayleigh_velocities

__all__ = ["modal_velocities", "rayleigh_partials", "rayleigh_velocities"]
