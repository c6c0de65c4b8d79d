"""`sasw demo`."""

from pathlib import Path
from typing import Annotated

import typer

from sasw_tui.cli.options import SiteOption, UnitsOption, chosen_units, text_option


def demo(
    site: SiteOption = "asphalt",
    plan: Annotated[str | None, text_option("PLAN", "A preset or a plan file.", "--plan")] = None,
    keep: Annotated[Path | None, text_option("JOB", "Keep the work in this job file.")] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="Of the simulator.")] = 0,
    ascii_only: Annotated[bool, typer.Option("--ascii", help="Draw in 7-bit ASCII.")] = False,
    units: UnitsOption = None,
) -> None:
    """Try the app on the simulator. No instrument is needed."""
    from sasw_tui.console import openings
    from sasw_tui.console.launch import require_terminal
    from sessions.guide import StationRequest
    from sessions.plans import load_plan

    units = chosen_units(units)
    chosen = load_plan(plan, units) if plan else None
    require_terminal("Without one, try `sasw run demo.sasw --device sim --site asphalt --auto`.")
    openings.demo(StationRequest("sim", site, chosen, units=units, seed=seed), keep, ascii_only)
