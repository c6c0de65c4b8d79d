"""The plan builder."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from engine.equipment import HAMMERS
from engine.errors import SaswError
from engine.materials import Site
from sasw_tui.forms import fields
from sasw_tui.screens.form import Form, Values
from sessions.plans import CONTACT_SENSORS, USUAL_TARGET_DEPTH_M, build_plan, ground_of, save_plan
from sessions.units import Units

_AT_HAND = "Do you have it with you?"


def builder_form(site: Site, units: Units, folder: Path, then: Callable[[str], object]) -> Form:
    """`then` gets the path of the saved plan."""

    def submit(values: Values) -> str:
        plan = build_plan(
            site,
            values["depth"],
            [name for name in HAMMERS if values[name]],
            [kind for kind in CONTACT_SENSORS if values[kind]],
            records=values["records"],
            units=units,
        )
        if not values["file"]:
            raise SaswError("Give the plan's file a name, such as my-plan.toml.")
        path = folder / f"{values['file'].removesuffix('.toml')}.toml"
        save_plan(replace(plan, chainage_step_m=values["step"]), path)
        return str(path)

    depth_m = USUAL_TARGET_DEPTH_M[ground_of(site)]
    asked = [
        fields.measure("depth", "Target depth", depth_m, "distance", units, "How deep to see."),
        *(
            fields.yes_or_no(name, f"Hammer: {name}", name != "drop weight", _AT_HAND)
            for name in HAMMERS
        ),
        *(fields.yes_or_no(k, f"{k.capitalize()}s", True, _AT_HAND) for k in CONTACT_SENSORS),
        fields.count("records", "Records a setup", 5, "Five is usual."),
        fields.measure("step", "Chainage step", None, "distance", units, "For a survey.", "none"),
        fields.text("file", "Save as", _free_name(folder), "It is kept beside the job."),
    ]
    return Form(f"Build a plan for {site}", asked, submit, then=then, verb="build and save")


def _free_name(folder: Path) -> str:
    number = 1
    while (folder / (name := f"plan-{number}.toml")).exists():
        number += 1
    return name
