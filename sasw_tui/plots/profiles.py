"""Charts of Vs and modulus against depth."""

from dataclasses import replace
from typing import Literal

import numpy as np

from engine.profile import Bounds, Layer, Profile
from sasw_tui.plots.chart import Box, Chart, Label, Series
from sessions.axis import Axis
from sessions.units import Units, format_distance, unit_of

Shown = Literal["velocity", "modulus"]

_READINGS = 400


def profile_chart(
    profile: Profile, units: Units, shown: Shown = "velocity", title: str = "Profile"
) -> Chart:
    """The bounds are shaded. Below the resolved depth the line turns faint."""
    length, unit = unit_of("distance", units), unit_of(shown, units)
    bottom_m = _bottom_m(profile)
    edges = np.append(profile.tops_m, bottom_m) / length.size
    values = np.array([_value(layer, shown) for layer in profile.layers]) / unit.size
    bounds = np.array([_bounds(layer, shown) for layer in profile.layers]) / unit.size
    resolved = min(profile.resolved_depth_m or bottom_m, bottom_m) / length.size
    x, y = np.repeat(values, 2), np.repeat(edges, 2)[1:-1]
    seen = np.searchsorted(y, resolved) + 1
    series = (
        Series(x, y, "faint", marker="."),
        Series(x[:seen], np.minimum(y[:seen], resolved)),
    )
    depths = np.linspace(0, edges[-1], _READINGS)
    layer_at = np.searchsorted(edges[1:-1], depths, side="right")
    read = [Series(values[layer_at], depths)]
    if profile.layers[0].vs_bounds_m_s:
        read += [Series(bounds[layer_at, i], depths, name=n) for i, n in enumerate(("low", "high"))]
    reach = np.minimum(bounds.max(), 2 * values.max())
    across = Axis(f"Vs, {unit.symbol}", 0, 1.08 * float(reach))
    if shown == "modulus":
        across = Axis.around(f"Young's modulus, {unit.symbol}", [values.min() / 2, reach], "log")
    known_m = profile.resolved_depth_m
    return Chart(
        f"{title}: depth, {length.symbol}",
        across,
        Axis(length.symbol, float(edges[-1]), 0),
        series,
        f"resolved to {format_distance(known_m, units)}" if known_m else "",
        guides=(resolved,) if resolved < edges[-1] else (),
        boxes=_boxes(profile, values, bounds, edges, length.size),
        labels=_labels(profile, values, edges),
        read=tuple(read),
        downward=True,
    )


def preview_chart(profile: Profile, units: Units) -> Chart:
    """The fast method's bounds are so wide that their shade would hide its line."""
    chart = profile_chart(profile, units, title="Rough preview")
    fastest = float(chart.series[0].x.max())
    return replace(chart, x=replace(chart.x, end=1.15 * fastest), boxes=(), note="")


def _bottom_m(profile: Profile) -> float:
    """A pavement's thin layers need the room more than its uniform subgrade does."""
    last_top_m = float(profile.tops_m[-1])
    if profile.layers[0].material != "soil" and last_top_m and profile.method != "fast":
        return 1.7 * last_top_m
    return max(1.25 * last_top_m, 1.1 * (profile.resolved_depth_m or 0)) or 1.0


def _value(layer: Layer, shown: Shown) -> float:
    return layer.vs_m_s if shown == "velocity" else layer.youngs_modulus_pa


def _bounds(layer: Layer, shown: Shown) -> Bounds:
    bounds = layer.vs_bounds_m_s if shown == "velocity" else layer.youngs_modulus_bounds_pa
    return bounds or (_value(layer, shown),) * 2


def _boxes(
    profile: Profile, values: np.ndarray, bounds: np.ndarray, edges: np.ndarray, unit_m: float
) -> tuple[Box, ...]:
    boxes = []
    for i, layer in enumerate(profile.layers):
        if layer.vs_bounds_m_s:
            boxes.append(Box((bounds[i, 0], bounds[i, 1]), (edges[i], edges[i + 1])))
        if layer.thickness_bounds_m:
            least, most = (edges[i] + limit / unit_m for limit in layer.thickness_bounds_m)
            boxes.append(Box((values[i], values[i + 1]), (least, most)))
    return tuple(boxes)


def _labels(profile: Profile, values: np.ndarray, edges: np.ndarray) -> tuple[Label, ...]:
    if profile.method == "fast":
        return ()
    return tuple(
        Label(values[i], edges[i] + (edges[i + 1] - edges[i]) * (0.6 if i else 0.2), layer.material)
        for i, layer in enumerate(profile.layers)
        if layer.material not in ("", "soil")
    )
