"""Small plots in 7-bit text, for the quick look and the plain report."""

import numpy as np

from engine.arrays import FloatArray
from engine.curve import Curve
from engine.interpretation import VsSection
from sessions.studies import Survey
from sessions.summaries.cells import three_figures, widened
from sessions.summaries.plain_text import WIDTH
from sessions.summaries.survey import judged_quantity
from sessions.units import Units, format_value, unit_of

_ROWS = 11
_MARGIN = 8
_TICKS = 5
_GRADES = 9

Series = tuple[str, FloatArray, FloatArray]
"""A symbol, then x and y. A later series covers an earlier one."""


def curves_plot(
    curves: list[tuple[str, str, Curve | None]], units: Units, width: int = WIDTH
) -> str:
    """Each curve comes with its symbol and its name. Empty if there is no point to draw."""
    length, speed = unit_of("distance", units), unit_of("velocity", units)
    drawn = [(symbol, name, curve) for symbol, name, curve in curves if curve]
    series = [
        (symbol, curve.wavelength_m / length.size, curve.velocity_m_s / speed.size)
        for symbol, _, curve in drawn
    ]
    key = "  ".join(f"{symbol} {name}" for symbol, name, _ in reversed(drawn))
    title = f"Velocity, {speed.symbol}, against wavelength, {length.symbol}   {key}"
    return _plot(title, series, width, log_x=True)


def road_plot(survey: Survey, units: Units, width: int = WIDTH) -> str:
    name, quantity = judged_quantity(survey)
    length, unit = unit_of("distance", units), unit_of(quantity, units)
    rows, weak_names = survey.placed, survey.weak_names
    x = np.array([row.details.chainage_m for row in rows], dtype=float) / length.size
    y = np.array([row.judged.value for row in rows], dtype=float) / unit.size
    weak = np.array([row.details.name in weak_names for row in rows], dtype=bool)
    title = (
        f"{name}, {unit.symbol}, against chainage, {length.symbol}{'   ! weak' * bool(weak.any())}"
    )
    return _plot(title, [("*", x, y), ("!", x[weak], y[weak])], width, log_x=False)


def section_plot(section: VsSection, units: Units, width: int = WIDTH) -> str:
    """Vs as digits from 1 to 9. Each column shows its nearest station."""
    length, speed = unit_of("distance", units), unit_of("velocity", units)
    x, vs = section.chainage_m / length.size, section.vs_m_s / speed.size
    if len(x) < 2 or np.isnan(vs).all():
        return ""
    across = np.linspace(x[0], x[-1], width - _MARGIN - 1)
    columns = np.searchsorted((x[:-1] + x[1:]) / 2, across)
    low, high = widened(np.nanmin(vs), np.nanmax(vs))
    grades = 1 + np.rint((_GRADES - 1) * np.log(vs / low) / np.log(high / low))
    lines = [
        f"{format_value(section.depth_m[row], 'distance', units):>{_MARGIN}}|"
        + "".join(
            " " if np.isnan(grade) else f"{grade:.0f}" for grade in grades[row, columns]
        ).rstrip()
        for row in np.linspace(0, len(vs) - 1, _ROWS - 3).astype(int)
    ]
    title = (
        f"Vs by depth and chainage, {length.symbol}: 1 is {low:.0f}, 9 is {high:.0f} {speed.symbol}"
    )
    return "\n".join([f"{title}, blank unresolved", *lines, *_axis(across, log_x=False)])


def _plot(title: str, series: list[Series], width: int, log_x: bool) -> str:
    series = [
        (symbol, x[kept], y[kept]) for symbol, x, y in series if (kept := np.isfinite(x + y)).any()
    ]
    if not series:
        return ""
    series = [(symbol, np.log(x) if log_x else x, y) for symbol, x, y in series]
    across = _span(np.concatenate([x for _, x, _ in series]), width - _MARGIN - 1)
    heights = np.concatenate([y for _, _, y in series])
    up = np.linspace(*widened(heights.min(), heights.max()), _ROWS)
    cells = np.full((len(up), len(across)), " ")
    for symbol, x, y in series:
        cells[_nearest(up, y), _nearest(across, x)] = symbol
    lines = [
        f"{'' if row % 2 else three_figures(up[row]):>{_MARGIN}}|{''.join(cells[row]).rstrip()}"
        for row in reversed(range(len(up)))
    ]
    return "\n".join([title, *lines, *_axis(across, log_x)])


def _span(values: FloatArray, count: int) -> FloatArray:
    low, high = values.min(), values.max()
    margin = 0.0 if high > low else 0.05 * abs(high) or 1.0
    return np.linspace(low - margin, high + margin, count)


def _nearest(steps: FloatArray, values: FloatArray) -> list[int]:
    return list(map(int, np.searchsorted((steps[:-1] + steps[1:]) / 2, values)))


def _axis(across: FloatArray, log_x: bool) -> list[str]:
    ticks = np.linspace(0, len(across) - 1, _TICKS).astype(int)
    rule = "".join("+" if column in ticks else "-" for column in range(len(across)))
    labels, decimals = "", 0 if np.ptp(across) >= 20 else 2
    for column in ticks:
        text = three_figures(np.exp(across[column])) if log_x else f"{across[column]:z.{decimals}f}"
        start = min(_MARGIN + 1 + column - len(text) // 2, _MARGIN + 1 + len(across) - len(text))
        labels = f"{labels} ".ljust(start) + text
    return [" " * (_MARGIN + 1) + rule, labels]
