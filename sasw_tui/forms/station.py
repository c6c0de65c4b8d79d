"""A station's details."""

from dataclasses import replace

from engine.materials import SITES
from sasw_tui.forms import fields
from sasw_tui.screens.form import Form, Values
from sessions.job import Job, Station, StationDetails
from sessions.units import Units

_NOT_NOTED = "not noted"


def details_fields(details: StationDetails, units: Units) -> list[fields.Field]:
    degrees = "In decimal degrees, such as 42.3398. South and west are negative."
    return [
        fields.text("name", "Name", details.name, "Type to replace it, or keep it."),
        fields.choice("site", "Site", details.site, SITES),
        fields.measure(
            "chainage_m",
            "Chainage",
            details.chainage_m,
            "distance",
            units,
            "Distance along the road.",
            _NOT_NOTED,
        ),
        fields.measure(
            "surface_temperature_c",
            "Surface temperature",
            details.surface_temperature_c,
            "temperature",
            units,
            "Asphalt's modulus depends on it.",
            _NOT_NOTED,
        ),
        fields.number("latitude", "Latitude", details.latitude, degrees, _NOT_NOTED),
        fields.number("longitude", "Longitude", details.longitude, degrees, _NOT_NOTED),
        fields.text("operator", "Operator", details.operator, "Who does the test."),
        fields.text("notes", "Notes", details.notes, "Anything else to keep with the station."),
    ]


def details_form(job: Job, station: Station, units: Units) -> Form:
    def submit(values: Values) -> None:
        job.set_details(station.id, replace(station.details, **values))

    asked = details_fields(station.details, units)
    return Form("Station details", asked, submit)
