"""A chart's axis, and numbers as they stand along it."""

import math

from sessions.axis import Axis

__all__ = ["Axis", "number"]


def number(value: float, figures: int = 4) -> str:
    """Short, and with no exponent for the sizes that a field test meets."""
    if not math.isfinite(value):
        return "-"
    return f"{value:.0f}" if 10**figures - 1 <= abs(value) < 1e7 else f"{value:z.{figures}g}"
