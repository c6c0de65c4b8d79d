"""Profiles and stations as plain text. Import this inside a command: it loads NumPy."""

from engine.profile import Bounds, Layer, Profile
from sasw_tui.cli.output import bullets, table
from sessions.job import Result, Station
from sessions.units import (
    Quantity,
    Units,
    format_distance,
    format_temperature,
    format_value,
    unit_of,
)


def profile_text(profile: Profile, units: Units, temperature_c: float | None = None) -> str:
    """The layers, then the verdict. The warnings are the caller's to add."""
    thick: Quantity = "thickness" if all(profile.thicknesses_m < 1) else "distance"
    headings = ["Layer"]
    named: tuple[tuple[str, Quantity], ...] = (
        ("Thickness", thick),
        ("Vs", "velocity"),
        ("Modulus", "modulus"),
    )
    for name, quantity in named:
        headings += [f"{name}\n{unit_of(quantity, units).symbol}", "95 %\nbounds"]
    rows = [_layer_row(i, layer, thick, units) for i, layer in enumerate(profile.layers, 1)]
    kept = [i for i in range(len(headings)) if any(row[i] for row in rows)]
    lines = [table([headings[i] for i in kept], [[row[i] for i in kept] for row in rows], left=1)]
    if profile.verdict:
        lines.append(_verdict(profile, units))
    top = profile.layers[0]
    if top.material == "asphalt":
        frequency = f"{top.vs_stated_at_hz:g} Hz" if top.vs_stated_at_hz else "seismic frequencies"
        warmth = "the temperature of the test, which was not noted"
        if temperature_c is not None:
            warmth = format_temperature(temperature_c, units)
        lines.append(f"The asphalt's modulus holds at {frequency} and {warmth}.")
    return "\n".join(lines)


def station_text(station: Station, result: Result | None, error: str, units: Units) -> str:
    details, records = station.details, station.records
    facts: list[str] = [f"simulated {details.site}" if details.simulated else details.site]
    if details.chainage_m is not None:
        facts.append(f"chainage {format_distance(details.chainage_m, units)}")
    facts.append(f"{sum(r.accepted for r in records)} of {len(records)} records accepted")
    lines = [f"{station.name}: {', '.join(facts)}"]
    profile = result.analysis.profile if result else None
    if profile:
        lines.append(profile_text(profile, units, details.surface_temperature_c))
    else:
        lines.append("No profile.")
    return "\n".join([*lines, *bullets(result.analysis.warnings if result else [error])])


def _layer_row(number: int, layer: Layer, thick: Quantity, units: Units) -> list[str]:
    def bounds(limits: Bounds | None, quantity: Quantity) -> str:
        return "-".join(format_value(limit, quantity, units) for limit in limits or ())

    return [
        f"{number} {layer.material}",
        format_value(layer.thickness_m, thick, units) if layer.thickness_m else "half-space",
        bounds(layer.thickness_bounds_m, thick),
        format_value(layer.vs_m_s, "velocity", units),
        bounds(layer.vs_bounds_m_s, "velocity"),
        format_value(layer.youngs_modulus_pa, "modulus", units),
        bounds(layer.youngs_modulus_bounds_pa, "modulus"),
    ]


def _verdict(profile: Profile, units: Units) -> str:
    facts = [f"{profile.method} method"]
    if profile.misfit is not None:
        facts.append(f"misfit {profile.misfit:.2f}")
    if profile.resolved_depth_m is not None:
        facts.append(f"resolved to {format_distance(profile.resolved_depth_m, units)}")
    return f"Verdict: {profile.verdict} ({', '.join(facts)})"
