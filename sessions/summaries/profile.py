"""A profile as a person reads it: layers, verdict, and what goes with asphalt or with soil."""

from engine.deflection.pavement import BOUND_MATERIALS
from engine.interpretation import classify_site
from engine.interpretation.asphalt import AsphaltModulus
from engine.profile import Layer, Profile
from sessions.studies import AsphaltConditions, is_resolved, is_soil
from sessions.summaries.cells import BOUNDS, bounds_cell, depth_quantity, heading
from sessions.summaries.section import Section, Table
from sessions.units import (
    Quantity,
    Units,
    format_modulus,
    format_quantity,
    format_temperature,
    format_value,
    format_velocity,
)

UNRESOLVED_NOTE = "* Unresolved: it lies below the resolved depth, and its values are a guess."


def profile_section(
    profile: Profile, units: Units, asphalt: AsphaltConditions | None = None
) -> Section:
    statements = [
        verdict_statement(profile, units),
        *asphalt_statements(profile, units, asphalt or AsphaltConditions()),
        *site_statements(profile, units),
    ]
    table = profile_table(profile, units)
    return Section("Profile", (table,), tuple(filter(None, statements)), profile.warnings)


def profile_table(profile: Profile, units: Units) -> Table:
    thick = depth_quantity(profile.thicknesses_m)
    headings = (
        "Layer",
        *(heading("Thickness", thick, units), BOUNDS),
        *(heading("Vs", "velocity", units), BOUNDS),
        *(heading("Modulus", "modulus", units), BOUNDS),
    )
    rows = tuple(
        (layer_name(profile, index), *_layer_cells(layer, thick, units))
        for index, layer in enumerate(profile.layers)
    )
    return Table(headings, rows, notes=unresolved_notes(profile)).without_empty_columns()


def layer_name(profile: Profile, index: int) -> str:
    """`2 base`, with a star if it is unresolved: show `unresolved_notes` beside it."""
    name = f"{index + 1} {profile.layers[index].material}".rstrip()
    return name if is_resolved(profile, index) else f"{name} *"


def unresolved_notes(profile: Profile) -> tuple[str, ...]:
    return () if is_resolved(profile, -1) else (UNRESOLVED_NOTE,)


def _layer_cells(layer: Layer, thick: Quantity, units: Units) -> tuple[str, ...]:
    endless = "not found" if layer.material in BOUND_MATERIALS else "half-space"
    return (
        format_value(layer.thickness_m, thick, units) if layer.thickness_m else endless,
        bounds_cell(layer.thickness_bounds_m, thick, units),
        format_value(layer.vs_m_s, "velocity", units),
        bounds_cell(layer.vs_bounds_m_s, "velocity", units),
        format_value(layer.youngs_modulus_pa, "modulus", units),
        bounds_cell(layer.youngs_modulus_bounds_pa, "modulus", units),
    )


def verdict_statement(profile: Profile, units: Units) -> str:
    """Empty for a profile that no inversion made."""
    facts = [f"{profile.method} method"] if profile.method else []
    if profile.misfit is not None:
        facts.append(f"misfit {profile.misfit:.2f}")
    if profile.resolved_depth_m is not None:
        facts.append(f"resolved to {format_quantity(profile.resolved_depth_m, 'distance', units)}")
    return f"Verdict: {profile.verdict} ({', '.join(facts)})" if profile.verdict else ""


def asphalt_statements(profile: Profile, units: Units, asphalt: AsphaltConditions) -> list[str]:
    """At what frequency and temperature each asphalt modulus holds, and its adjusted value."""
    moduli = asphalt.moduli(profile)
    statements = []
    for index, modulus in moduli.items():
        statements.append(f"The asphalt's modulus holds at {_conditions(modulus.raw, units)}.")
        if adjusted := modulus.adjusted:
            name = f" ({asphalt.adjustment.name})" if asphalt.adjustment.name else ""
            bounds = bounds_cell(adjusted.bounds_pa, "modulus", units)
            statements.append(
                f"Layer {index + 1} adjusted{name}: "
                f"{format_modulus(adjusted.youngs_modulus_pa, units)}"
                f"{f' ({bounds})' if bounds else ''} at {_conditions(adjusted, units)}; "
                f"as measured, {format_modulus(modulus.raw.youngs_modulus_pa, units)}."
            )
    notes = [note for modulus in moduli.values() for note in modulus.notes]
    return list(dict.fromkeys([*statements, *notes]))


def _conditions(modulus: AsphaltModulus, units: Units) -> str:
    frequency = f"{modulus.frequency_hz:g} Hz" if modulus.frequency_hz else "seismic frequencies"
    if modulus.temperature_c is None:
        return f"{frequency} and the temperature of the test, which was not noted"
    return f"{frequency} and {format_temperature(modulus.temperature_c, units)}"


def site_statements(profile: Profile, units: Units) -> list[str]:
    """For soil: Vs30 and the site classes, or else the average to the resolved depth."""
    if not is_soil(profile):
        return []
    site = classify_site(profile)
    if site.average is None:
        return list(site.notes)
    bounds = bounds_cell(site.average.bounds_m_s, "velocity", units)
    value = format_velocity(site.average.vs_m_s, units) + (f" ({bounds})" if bounds else "")
    if site.vs30_m_s is None:
        return [
            f"Average Vs to {format_quantity(site.average.depth_m, 'distance', units)}: {value}. "
            "Vs30 and site classes need a profile resolved to 30 m."
        ]
    classes = [
        f"{each.name} by {each.code}"
        + (f" (the bounds allow {', '.join(each.possible)})" if len(each.possible) > 1 else "")
        for each in site.classes
    ]
    return [f"Vs30: {value}. Site class: {'; '.join(classes)}.", *site.notes]
