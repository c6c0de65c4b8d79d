"""Numbers as they stand in cells and sentences."""

from collections.abc import Iterable, Sequence

from engine.profile import Bounds
from engine.record import Band
from sessions.units import Quantity, Units, format_value, unit_of

BOUNDS = "95 %\nbounds"


def heading(name: str, quantity: Quantity, units: Units) -> str:
    return f"{name}\n{unit_of(quantity, units).symbol}"


def value_cell(value: float | None, quantity: Quantity, units: Units) -> str:
    return "" if value is None else format_value(value, quantity, units)


def bounds_cell(bounds: Bounds | None, quantity: Quantity, units: Units) -> str:
    if bounds and bounds[0] == bounds[1]:
        return "fixed"
    return "-".join(format_value(limit, quantity, units) for limit in bounds or ())


def depth_quantity(lengths_m: Iterable[float]) -> Quantity:
    """Millimetres or inches for a pavement's layers, metres or feet for the ground's."""
    return "thickness" if all(length < 1 for length in lengths_m) else "distance"


def hertz(frequency_hz: float) -> str:
    """To three figures, with no exponent."""
    return f"{float(f'{frequency_hz:.3g}'):.10g}"


def band_cell(band: Band | None) -> str:
    return "-".join(map(hertz, band)) if band else "none"


def counted(count: int, thing: str) -> str:
    return f"{count} {thing}{'' if count == 1 else 's'}"


def listed(names: Sequence[str], most: int = 6) -> str:
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more
