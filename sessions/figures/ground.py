"""Curves and profiles: of one station with its fit, or of two side by side."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from engine.curve import Curve
from engine.profile import Profile
from engine.results import Analysis
from sessions.figures.figure import (
    BLUE,
    GREY,
    INK,
    PALE,
    RED,
    Figure,
    label,
    legend,
    margins,
    plain_ticks,
)
from sessions.studies import Comparison
from sessions.summaries import curves_plot
from sessions.summaries.cells import evenly
from sessions.units import Units, unit_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Canvas

_HEIGHT_IN = 2.9
_MOST_POINTS = 500
_GAP = 1.5
"""A line is not drawn across a greater step in frequency."""


def result_figure(analysis: Analysis, units: Units) -> Figure | None:
    """None where there is no curve."""
    curve, modelled, profile = analysis.curve, analysis.modelled, analysis.profile
    if not curve:
        return None

    def draw(canvas: "Canvas") -> None:
        left, *right = _panels(canvas, 2 if profile else 1)
        entries = [(_points(left, curve, INK, "o", units), "measured")]
        if modelled:
            entries.append((_line(left, modelled, units), "fitted"))
        _frame_curves(left, [curve], units)
        entries.append((_single_pairs(left, analysis, units), "single pairs"))
        legend(left, entries, _free_corner(curve))
        if profile:
            _profiles(right[0], [(profile, BLUE, "-")], units)

    caption = "The measured curve, with bars of one standard deviation."
    if profile:
        caption += (
            " The profile, with its 95 % bounds on Vs and on each thickness; hatching marks "
            "depths that are not resolved."
        )
    drawn = [("-", "fitted", modelled), ("*", "measured", curve)]
    return Figure("profile", caption, _HEIGHT_IN, draw, lambda: curves_plot(drawn, units))


def comparison_figure(comparison: Comparison, units: Units) -> Figure:
    sides = ((comparison.reference, "A", BLUE, "o", "-"), (comparison.other, "B", RED, "s", "--"))
    curves = [subject.curve for subject, *_ in sides if subject.curve]
    profiles = [(s.profile, colour, dash) for s, _, colour, _, dash in sides if s.profile]

    def draw(canvas: "Canvas") -> None:
        panels = _panels(canvas, bool(curves) + bool(profiles))
        if curves:
            entries = [
                (
                    _points(panels[0], subject.curve, colour, marker, units),
                    f"{side}: {subject.name}",
                )
                for subject, side, colour, marker, _ in sides
                if subject.curve
            ]
            _frame_curves(panels[0], curves, units)
            legend(panels[0], entries, _free_corner(curves[0]))
        if profiles:
            names = [f"{side}: {subject.name}" for subject, side, *_ in sides if subject.profile]
            lines = _profiles(panels[-1], profiles, units)
            legend(panels[-1], list(zip(lines, names, strict=True)), "best")

    caption = "Curves and profiles side by side. Hatching marks depths that one does not resolve."
    drawn = [("o", "B", comparison.other.curve), ("*", "A", comparison.reference.curve)]
    return Figure("comparison", caption, _HEIGHT_IN, draw, lambda: curves_plot(drawn, units))


def _panels(canvas: "Canvas", count: int) -> list["Axes"]:
    margins(canvas, 0.62, 0.15, 0.08, 0.45)
    ratios = (1.35, 1)[:count]
    grid = canvas.subplots(
        1, count, squeeze=False, width_ratios=ratios, gridspec_kw={"wspace": 0.24}
    )
    return list(grid[0])


def _in_units(curve: Curve, units: Units) -> tuple[Any, Any]:
    length, speed = unit_of("distance", units), unit_of("velocity", units)
    return curve.wavelength_m / length.size, curve.velocity_m_s / speed.size


def _points(axes: "Axes", curve: Curve, colour: str, marker: str, units: Units) -> Any:
    shown = evenly(range(len(curve)), _MOST_POINTS)
    x, y = (values[shown] for values in _in_units(curve, units))
    if curve.std_m_s is not None:
        std = curve.std_m_s[shown] / unit_of("velocity", units).size
        bars = np.column_stack([y - std, y + std, np.full_like(y, np.nan)])
        axes.plot(np.repeat(x, 3), bars.ravel(), color=colour, linewidth=0.5)
    return axes.plot(x, y, marker, color=colour, markersize=2.2, markeredgewidth=0, zorder=3)[0]


def _line(axes: "Axes", curve: Curve, units: Units) -> Any:
    order = np.argsort(curve.frequency_hz)
    gaps = 1 + np.flatnonzero(np.diff(np.log(curve.frequency_hz[order])) > np.log(_GAP))
    x, y = (np.insert(values[order], gaps, np.nan) for values in _in_units(curve, units))
    return axes.plot(x, y, color=RED, linewidth=1.0, zorder=4)[0]


def _single_pairs(axes: "Axes", analysis: Analysis, units: Units) -> Any:
    points = np.hstack([_in_units(pair.curve, units) for pair in analysis.pairs])
    x, y = points[:, evenly(range(points.shape[1]), _MOST_POINTS)]
    style: dict[str, Any] = {"markersize": 3, "markeredgewidth": 0, "alpha": 0.6, "zorder": 1}
    return axes.plot(x, y, ".", color=GREY, scalex=False, scaley=False, **style)[0]


def _frame_curves(axes: "Axes", curves: Sequence[Curve], units: Units) -> None:
    x, y = np.hstack([_in_units(curve, units) for curve in curves])
    axes.set(xscale="log", xlim=(x.min() / 1.2, x.max() * 1.2), ylim=(0, y.max() * 1.25))
    plain_ticks(axes.xaxis, x.min(), x.max())
    axes.set_xlabel(label("Wavelength", "distance", units))
    axes.set_ylabel(label("Phase velocity", "velocity", units))
    axes.grid()


def _free_corner(curve: Curve) -> str:
    by_wavelength = curve.velocity_m_s[np.argsort(curve.wavelength_m)]
    return "upper right" if by_wavelength[0] > 1.5 * by_wavelength[-1] else "lower right"


def _drawn_depth_m(profile: Profile) -> float:
    """Into the half-space, but not so far that a pavement's layers vanish."""
    deepest_m, resolved_m = float(profile.tops_m[-1]), profile.resolved_depth_m or 0.0
    reach_m = min(1.2 * resolved_m, 3 * deepest_m) if deepest_m else 1.2 * resolved_m
    return max(1.3 * deepest_m, reach_m) or 1.0


def _profiles(
    axes: "Axes", profiles: Sequence[tuple[Profile, str, str]], units: Units
) -> list[Any]:
    length, speed = unit_of("distance", units).size, unit_of("velocity", units).size
    bottom = max(_drawn_depth_m(profile) for profile, _, _ in profiles) / length
    lines, fastest = [], 0.0
    for profile, colour, dash in profiles:
        depths = np.repeat(np.append(profile.tops_m / length, bottom), 2)[1:-1]
        vs = np.repeat([layer.vs_m_s / speed for layer in profile.layers], 2)
        spans = [layer.vs_bounds_m_s or (layer.vs_m_s,) * 2 for layer in profile.layers]
        low, high = np.repeat(np.array(spans) / speed, 2, axis=0).T
        axes.fill_betweenx(depths, low, high, color=colour, alpha=0.2, linewidth=0)
        for index, layer in enumerate(profile.layers[:-1]):
            if layer.thickness_bounds_m:
                ends = (profile.tops_m[index] + np.array(layer.thickness_bounds_m)) / length
                step = vs[2 * index + 1 : 2 * index + 3]
                axes.fill_between(step, ends[0], ends[1], color=colour, alpha=0.2, linewidth=0)
        lines += axes.plot(vs, depths, dash, color=colour)
        fastest = max(fastest, min(high.max(), 1.5 * vs.max()))
    resolved = [
        p.resolved_depth_m / length for p, _, _ in profiles if p.resolved_depth_m is not None
    ]
    if resolved and min(resolved) < bottom:
        axes.axhspan(
            min(resolved),
            bottom,
            facecolor=PALE,
            edgecolor=GREY,
            hatch="///",
            linewidth=0,
            zorder=0,
        )
    axes.set(xlim=(0, 1.12 * fastest), ylim=(bottom, 0))
    axes.set_xlabel(label("Vs", "velocity", units))
    axes.set_ylabel(label("Depth", "distance", units))
    axes.locator_params(nbins=5)
    axes.grid()
    return lines
