"""A job's stations in one table, its weak stations and its uniform sections."""

from engine.interpretation import WeakStation
from sessions.studies import Survey, SurveyRow
from sessions.summaries.cells import (
    BOUNDS,
    bounds_cell,
    counted,
    depth_quantity,
    heading,
    value_cell,
)
from sessions.summaries.section import Section, Table
from sessions.units import Quantity, Units, format_quantity, format_temperature, format_value


def surveyed_layer(survey: Survey) -> str:
    layer = survey.settings.layer
    return {-1: "the half-space", 0: "the top layer"}.get(layer, f"layer {layer + 1}")


def thickness_quantity(survey: Survey) -> Quantity:
    return depth_quantity(row.thickness.value or 0 for row in survey.rows)


def judged_quantity(survey: Survey) -> tuple[str, Quantity]:
    """Its name, and what kind of unit it takes."""
    quantity = survey.settings.quantity
    if quantity == "modulus":
        adjusted = any(row.asphalt and row.asphalt.adjusted for row in survey.rows)
        return "Adjusted modulus" if adjusted else "Modulus", "modulus"
    return ("Vs", "velocity") if quantity == "vs" else ("Thickness", thickness_quantity(survey))


def stations_section(survey: Survey, units: Units) -> Section:
    thick, mixed = thickness_quantity(survey), len({r.details.site for r in survey.rows}) > 1
    headings = (
        "Station",
        "Site",
        heading("Chainage", "distance", units),
        heading("Thick", thick, units),
        heading("Vs", "velocity", units),
        heading("Modulus", "modulus", units),
        BOUNDS,
        heading("At", "temperature", units),
        heading("Adjusted", "modulus", units),
        "Verdict",
    )
    rows = tuple(
        (row.details.name, row.details.site * mixed, *_cells(row, thick, units), row.verdict)
        for row in survey.rows
    )
    table = Table(headings, rows, (0, 1, 9), _notes(survey, units))
    errors = tuple(f"{row.details.name}: {row.error}" for row in survey.rows if row.error)
    title = f"{surveyed_layer(survey).capitalize()} at each station"
    return Section(title, (table.without_empty_columns(),), remarks=errors)


def _cells(row: SurveyRow, thick: Quantity, units: Units) -> tuple[str, ...]:
    asphalt = row.asphalt
    adjusted_pa = asphalt.adjusted.youngs_modulus_pa if asphalt and asphalt.adjusted else None
    return (
        value_cell(row.details.chainage_m, "distance", units),
        value_cell(row.thickness.value, thick, units) or "-",
        value_cell(row.vs.value, "velocity", units) or "-",
        value_cell(row.modulus.value, "modulus", units) or "-",
        bounds_cell(row.modulus.bounds, "modulus", units),
        value_cell(asphalt.raw.temperature_c if asphalt else None, "temperature", units),
        value_cell(adjusted_pa, "modulus", units),
    )


def _notes(survey: Survey, units: Units) -> tuple[str, ...]:
    moduli = [row.asphalt for row in survey.rows if row.asphalt]
    notes = []
    if any(None in (row.thickness.value, row.modulus.value) for row in survey.rows):
        notes.append("A dash: the value is not resolved, or the profile is poor or missing.")
    if moduli:
        stated = dict.fromkeys(f"{m.raw.frequency_hz:g} Hz" for m in moduli if m.raw.frequency_hz)
        noted = any(modulus.raw.temperature_c is not None for modulus in moduli)
        notes.append(
            f"Asphalt moduli hold at {' or '.join(stated) or 'seismic frequencies'} and the "
            f"temperature of the test{' (under At)' if noted else ', which was not noted'}."
        )
    if adjusted := [modulus.adjusted for modulus in moduli if modulus.adjusted]:
        hertz = dict.fromkeys(f"{m.frequency_hz:g} Hz" for m in adjusted if m.frequency_hz)
        degrees = {m.temperature_c for m in adjusted if m.temperature_c is not None}
        warmth = (
            format_temperature(min(degrees), units)
            if len(degrees) == 1
            else "the test's temperature"
        )
        notes.append(f"Adjusted moduli hold at {' or '.join(hertz)} and {warmth}.")
        notes += dict.fromkeys(note for modulus in moduli for note in modulus.notes)
    return tuple(notes)


def weak_section(survey: Survey, units: Units) -> Section:
    name, quantity = judged_quantity(survey)
    settings = survey.settings
    rows = tuple(
        _weak_cells(weak, against, quantity, units)
        for against, found in (
            ("target", survey.below_target),
            ("neighbours", survey.below_neighbours),
        )
        for weak in found
    )
    headings = (
        "Station",
        heading("Chainage", "distance", units),
        heading(name.split()[0], quantity, units),
        "Against",
        heading("Expected", quantity, units),
        "Short\n%",
        "Finding",
    )
    note = "Weak: its upper bound falls short too. Suspect: only its value does."
    target = "No target is set."
    if settings.target is not None:
        target = (
            f"{counted(len(survey.below_target), 'station')} below the target of "
            f"{format_quantity(settings.target, quantity, units)}."
        )
    neighbours = (
        f"{counted(len(survey.below_neighbours), 'station')} below the neighbours by "
        f"{100 * settings.min_shortfall:g} % or more, and by more than the job's scatter explains."
    )
    table = Table(headings, rows, (0, 3, 6), (note,))
    return Section(f"Weak stations, by {name.lower()}", (table,), (f"{target} {neighbours}",))


def _weak_cells(
    weak: WeakStation, against: str, quantity: Quantity, units: Units
) -> tuple[str, ...]:
    return (
        weak.reading.name,
        value_cell(weak.reading.chainage_m, "distance", units),
        value_cell(weak.reading.value, quantity, units),
        against,
        format_value(weak.expected, quantity, units),
        f"{100 * weak.shortfall:.0f}",
        "weak" if weak.beyond_bounds else "suspect",
    )


def uniform_section(survey: Survey, units: Units) -> Section:
    name, quantity = judged_quantity(survey)
    settings = survey.settings
    rows = tuple(
        (
            str(number),
            *(format_value(m, "distance", units) for m in (each.start_m, each.end_m)),
            str(each.stations),
            *(format_value(x, quantity, units) for x in (each.median, each.mean, each.std)),
        )
        for number, each in enumerate(survey.sectioning.sections, 1)
    )
    headings = (
        "Section",
        *(heading(end, "distance", units) for end in ("From", "To")),
        "Stations",
        *(heading(measure, quantity, units) for measure in ("Median", "Mean", "Std dev")),
    )
    note = (
        f"Cut by cumulative differences at a significance of {100 * settings.significance:g} %. "
        f"Adjoining sections differ by {100 * settings.min_difference:g} % or more."
    )
    return Section(
        f"Uniform sections, by {name.lower()}",
        (Table(headings, rows, notes=(note,)),),
        () if rows else ("No station has both a chainage and a value.",),
        survey.warnings,
    )
