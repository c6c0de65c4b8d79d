"""`sasw forward`."""

from pathlib import Path
from typing import Annotated

import typer

from engine.errors import SaswError
from sasw_tui.cli.options import JsonFlag, UnitsOption, about, chosen_units, text_option
from sasw_tui.cli.output import show, show_json, table, tell
from sessions.units import format_value, parse_frequency, unit_of

_LOWEST_HZ, _HIGHEST_HZ = 1e-4, 1e7


def forward(
    model: Annotated[Path, typer.Argument(metavar="MODEL", help="A profile file.")],
    frequencies: Annotated[str, text_option("HZ,HZ,...", "As in 5,10,20.")],
    mode: Annotated[int, typer.Option(min=0, max=1000, help="0 is the fundamental.")] = 0,
    as_json: JsonFlag = False,
    units: UnitsOption = None,
) -> None:
    """The Rayleigh mode of a profile file."""
    import numpy as np

    from engine.modal import modal_velocities
    from sessions.formats import read_profile

    with about("--frequencies"):
        frequency_hz = [parse_frequency(part) for part in frequencies.split(",") if part.strip()]
        if not frequency_hz or not all(_LOWEST_HZ <= hz <= _HIGHEST_HZ for hz in frequency_hz):
            raise SaswError(f"List frequencies from {_LOWEST_HZ:g} Hz to 10 MHz, as in 5,10,20.")
    profile = read_profile(model)
    velocity_m_s = modal_velocities(profile, np.array(frequency_hz), mode).tolist()
    for warning in profile.warnings:
        tell(warning)
    if as_json:
        show_json({"frequency_hz": frequency_hz, "velocity_m_s": velocity_m_s})
        return
    shown_in = chosen_units(units)
    headings = [
        "Frequency\nHz",
        f"Velocity\n{unit_of('velocity', shown_in).symbol}",
        f"Wavelength\n{unit_of('distance', shown_in).symbol}",
    ]
    rows = [
        [
            f"{hz:g}",
            format_value(c, "velocity", shown_in),
            format_value(c / hz, "distance", shown_in),
        ]
        for hz, c in zip(frequency_hz, velocity_m_s, strict=True)
    ]
    show(table(headings, rows))
    if np.isnan(velocity_m_s).any():
        show("A dash marks where this mode does not exist.")
