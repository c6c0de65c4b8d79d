"""`sasw invert`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from sasw_tui.cli.inversion_options import InversionChange, StartOption, read_inversion
from sasw_tui.cli.options import (
    JsonFlag,
    SiteOption,
    UnitsOption,
    about,
    chosen_units,
    option_group,
)
from sasw_tui.cli.output import bullets, progress_line, show, show_json


@option_group("inversion", read_inversion)
def invert(
    curve_path: Annotated[
        Path, typer.Argument(metavar="CURVE", help="Velocity against frequency or wavelength.")
    ],
    site: SiteOption,
    inversion: InversionChange,
    as_json: JsonFlag = False,
    units: UnitsOption = None,
    start: StartOption = None,
) -> None:
    """A profile from a curve file."""
    from engine.analysis import invert_curve
    from engine.settings import InversionSettings
    from sasw_tui.cli.tables import profile_text
    from sessions.formats import read_curve
    from sessions.json_output import profile_json
    from sessions.typed_settings import profile_named

    settings = inversion(InversionSettings())
    with about("--start"):
        settings = replace(settings, start=profile_named(start) if start else None)
    curve = read_curve(curve_path)
    with progress_line() as progress:
        profile = invert_curve(curve, site, settings, progress)
    if as_json:
        show_json(profile_json(profile))
    else:
        show("\n".join([profile_text(profile, chosen_units(units)), *bullets(profile.warnings)]))
