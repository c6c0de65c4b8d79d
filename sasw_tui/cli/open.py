"""`sasw open`."""

from pathlib import Path
from typing import Annotated

import typer

from sasw_tui.cli.options import UnitsOption, text_option


def open_(
    job_path: Annotated[
        Path | None, typer.Argument(metavar="[JOB]", help="Without it, choose or start one.")
    ] = None,
    device: Annotated[str | None, text_option("DEVICE", "As for `sasw run`.", "--device")] = None,
    ascii_only: Annotated[bool, typer.Option("--ascii", help="Draw in 7-bit ASCII.")] = False,
    units: UnitsOption = None,
) -> None:
    """Open the app: browse a job, or start one from nothing.

    A job that another login is using is opened for reading.
    """
    from sasw_tui.console import openings
    from sasw_tui.console.launch import require_terminal
    from sessions.guide import StationRequest
    from sessions.preferences import load_preferences

    require_terminal("Without one, `sasw analyze JOB` prints the results.")
    remembered = load_preferences()
    request = StationRequest(device or remembered.device, units=units or remembered.units)
    openings.browse(job_path, request, ascii_only)
