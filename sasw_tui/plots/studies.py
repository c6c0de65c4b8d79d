"""Charts of a deflection basin, of two stations together, and of values along a road."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.curve import Curve
from engine.profile import Profile
from sasw_tui.plots.chart import Chart, Series
from sasw_tui.plots.curves import fit_chart
from sasw_tui.plots.profiles import profile_chart
from sessions.axis import Axis
from sessions.studies import LoadStudy, Survey
from sessions.summaries import judged_quantity, surveyed_layer, thickness_quantity
from sessions.units import Quantity, Units, unit_of


def basin_chart(study: LoadStudy, units: Units) -> Chart:
    length, unit = unit_of("distance", units), unit_of("deflection", units)
    order = np.argsort(study.case.offsets_m)
    x = np.array(study.case.offsets_m)[order] / length.size
    series = [Series(x, study.deflection_m[order] / unit.size, name="linear")]
    if study.nonlinear:
        softened = study.nonlinear.deflection_m[order] / unit.size
        series.append(Series(x, softened, "second"))
        series.append(Series(x, softened, "second", "marks", "x", "nonlinear"))
    if study.case.measured_m:
        measured = np.array(study.case.measured_m)[order] / unit.size
        series.append(Series(x, measured, "third", "marks", "o", "measured"))
    return Chart(
        f"Deflection, {unit.symbol}",
        Axis.around(f"from the load's centre, {length.symbol}", x),
        Axis(unit.symbol, 1.05 * max(float(each.y.max()) for each in series), 0),
        tuple(series),
        read=tuple(each for each in series if each.name),
    )


def profiles_chart(a: Profile, b: Profile, units: Units) -> Chart:
    """On the reference's depths, each down to where it is resolved."""
    chart, length = profile_chart(a, units, title="Vs"), unit_of("distance", units)
    depths_m = np.linspace(0, chart.y.start * length.size, 400)
    series = []
    for profile, name in ((a, "A"), (b, "B")):
        seen_m = depths_m[depths_m <= (profile.resolved_depth_m or np.inf)]
        vs = np.array([layer.vs_m_s for layer in profile.layers]) / unit_of("velocity", units).size
        layer_at = np.searchsorted(profile.tops_m[1:], seen_m, side="right")
        series.append(Series(vs[layer_at], seen_m / length.size, name=name))
    series[1] = replace(series[1], ink="second", kind="points", marker="b")
    joined = replace(series[1], kind="line", name="")
    fastest = max(chart.x.end, 1.08 * float(series[1].x.max()))
    return replace(
        chart,
        x=replace(chart.x, end=fastest),
        series=(joined, series[1], series[0]),
        read=tuple(series),
        labels=(),
        note="A's bounds are shaded" * bool(chart.boxes),
    )


def curves_chart(a: Curve, b: Curve, units: Units) -> Chart:
    chart = fit_chart(a, b, units)
    first = replace(chart.read[0], kind="points", marker="a", name="A")
    second = replace(chart.read[1], ink="second", kind="points", marker="b", name="B")
    title = f"Curves: velocity, {chart.y.label}"
    return replace(chart, title=title, series=(first, second), read=(first, second))


def road_charts(survey: Survey, units: Units) -> list[Chart]:
    """What is judged, with weak stations and the sections' medians; below it, the thickness."""
    rows, (name, quantity) = survey.placed, judged_quantity(survey)
    if not any(row.judged.value for row in rows):
        return []
    length, unit = unit_of("distance", units), unit_of(quantity, units)
    target, weak_names = survey.settings.target, survey.weak_names
    x = np.array([row.details.chainage_m for row in rows], dtype=float) / length.size
    along = Axis.around(f"chainage, {length.symbol}", x)

    def chart(
        title: str, values: Sequence[float | None], shown: Quantity, also: float | None
    ) -> Chart:
        own = unit_of(shown, units)
        y = np.array(values, dtype=float) / own.size
        known = np.isfinite(y)
        points = Series(x[known], y[known], kind="marks", marker="•")
        guides = () if also is None else (also / own.size,)
        # Some room either side, so that mere scatter does not look like a change.
        up = Axis.around(own.symbol, [0.9 * points.y.min(), 1.1 * points.y.max(), *guides])
        return Chart(f"{title}, {own.symbol}", along, up, (points,), guides=guides, read=(points,))

    values = [row.judged.value for row in rows]
    judged = chart(f"{name} of {surveyed_layer(survey)}", values, quantity, target)
    weak = np.array([row.details.name in weak_names for row in rows])
    flags = Series(x[weak], np.array(values, dtype=float)[weak] / unit.size, "bad", "marks", "!")
    medians = [
        Series(
            np.array([each.start_m, each.end_m]) / length.size,
            np.full(2, each.median / unit.size),
            "third",
        )
        for each in survey.sectioning.sections
    ]
    note = "lines: sections" + "  ! weak" * bool(weak.any()) + "  dots: target" * bool(target)
    charts = [replace(judged, series=(*medians, *judged.series, flags), note=note, weight=1.5)]
    thicknesses = [row.thickness.value for row in rows]
    if survey.settings.quantity != "thickness" and any(thicknesses):
        charts.append(chart("Thickness", thicknesses, thickness_quantity(survey), None))
    return charts
