"""Charts of phase velocity against wavelength."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import cycle

import numpy as np

from engine.curve import Curve
from engine.results import PairCurve
from sasw_tui.plots.chart import Chart, Series
from sasw_tui.text import Ink
from sessions.axis import Axis
from sessions.units import Units, format_distance, unit_of

_INKS: tuple[Ink, ...] = ("first", "second", "third", "fourth", "fifth")
_MARKERS = "ox+*#%@&"
_GAP = 1.5
"""A line is broken where neighbouring frequencies are further apart than this ratio."""


def curve_chart(curve: Curve, units: Units) -> Chart:
    return _chart("Curve so far", [replace(_line(curve, units), marker="o")], [], units)


def spacings_chart(pairs: Sequence[PairCurve], average: Curve, units: Units) -> Chart:
    """Forward and reverse share a mark. So do a gather's neighbouring spacings."""
    spacings = sorted({round(p.spectra.spacing_m, 4) for p in pairs if len(p.curve)})
    groups = np.array_split(spacings, min(len(spacings), len(_MARKERS)) or 1)
    series = []
    for group, marker, ink in zip(filter(len, groups), _MARKERS, cycle(_INKS)):
        own = [_series(p.curve, units) for p in pairs if round(p.spectra.spacing_m, 4) in group]
        x, y = np.concatenate([s.x for s in own]), np.concatenate([s.y for s in own])
        name = " to ".join(dict.fromkeys(format_distance(group[end], units) for end in (0, -1)))
        series.append(
            Series(x, y, ink, "points" if len(groups) <= len(_INKS) else "marks", marker, name)
        )
    return _chart("Curve by spacing", series, [_series(average, units)], units)


def fit_chart(measured: Curve, modelled: Curve | None, units: Units) -> Chart:
    points = replace(_series(measured, units), kind="marks", marker="•", name="measured")
    if modelled is None or not len(modelled):
        return _chart("Curve", [points], [points], units)
    line = replace(_line(modelled, units), ink="second", name="model")
    # Some of the points lie over the line, so that neither hides the other where they agree.
    on_top = Series(points.x[::4], points.y[::4], kind="marks", marker="•")
    read = [points, replace(_series(modelled, units), name="model")]
    return _chart("Fit", [points, line, on_top], read, units)


def _line(curve: Curve, units: Units) -> Series:
    order = np.argsort(curve.frequency_hz)
    hz, points = curve.frequency_hz[order], _series(curve, units)
    gaps = np.flatnonzero(hz[1:] > _GAP * hz[:-1]) + 1
    x, y = (np.insert(values[order], gaps, np.nan) for values in (points.x, points.y))
    return Series(x, y)


def _series(curve: Curve, units: Units) -> Series:
    length, velocity = unit_of("distance", units), unit_of("velocity", units)
    return Series(curve.wavelength_m / length.size, curve.velocity_m_s / velocity.size)


def _chart(title: str, series: Sequence[Series], read: Sequence[Series], units: Units) -> Chart:
    length, velocity = unit_of("distance", units).symbol, unit_of("velocity", units).symbol
    every_x = np.concatenate([[], *(s.x for s in series)])
    every_y = np.concatenate([[], *(s.y for s in series)])
    return Chart(
        f"{title}: velocity, {velocity}",
        Axis.around(f"wavelength, {length}", every_x, "log"),
        Axis.around(velocity, every_y),
        tuple(series),
        read=tuple(read),
        placeholder=() if len(every_x) else ("No curve yet",),
    )
