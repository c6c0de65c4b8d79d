"""Adding a spacing, and correcting a setup."""

from collections.abc import Callable
from dataclasses import replace

from engine.equipment import HAMMERS, SENSOR_BAND_HZ
from engine.errors import SaswError
from engine.materials import Site
from sasw_tui.forms import fields
from sasw_tui.screens.form import Form, Values
from sessions.plans import Setup, setups_at
from sessions.units import Units, format_value, parse_length, unit_of

_DIRECTIONS = {"forward and reverse": slice(2), "forward": slice(1), "reverse": slice(1, 2)}
_FROM_THE_MARK = "From the station's mark; left of it is negative."


def add_form(site: Site, units: Units, add: Callable[[list[Setup]], object]) -> Form:
    def submit(values: Values) -> None:
        directions: slice = values["directions"]
        if not (setups := setups_at(site, values["spacing"])[directions]):
            raise SaswError("No sensor reaches high enough for that spacing. Give a longer one.")
        chosen = {
            key: values[key] for key in ("hammer", "span_hz", "records") if values[key] is not None
        }
        add([replace(setup, **chosen) for setup in setups])

    hammers = {"to suit the spacing": None} | {name: name for name in HAMMERS}
    asked = [
        fields.measure("spacing", "Spacing", None, "distance", units, "Such as 0.3, 30 cm or 6in."),
        fields.choice("directions", "Directions", slice(2), _DIRECTIONS, "Both is best."),
        fields.choice("hammer", "Hammer", None, hammers, "Heavier reaches deeper."),
        fields.frequency("span_hz", "Span", None, "The highest frequency.", "to suit the spacing"),
        fields.count("records", "Records", 5, "Accepted blows in each direction."),
    ]
    return Form("Add a spacing", asked, submit, verb="add")


def correct_form(number: int, setup: Setup, units: Units, keep: Callable[[Setup], object]) -> Form:
    geometry = setup.geometry

    def submit(values: Values) -> None:
        placed = {key: values.pop(key) for key in list(values) if hasattr(geometry, key)}
        keep(replace(setup, geometry=replace(geometry, **placed), **values))

    asked = [
        fields.measure("source_m", "Source", geometry.source_m, "distance", units, _FROM_THE_MARK),
        _receivers_field(geometry.receivers_m, units),
        fields.choice("sensor", "Sensors", geometry.sensor, list(SENSOR_BAND_HZ)),
        fields.choice("hammer", "Hammer", setup.hammer, list(HAMMERS)),
        fields.count("records", "Records", setup.records, "How many accepted blows it takes."),
    ]
    if setup.span_hz:
        asked.append(fields.frequency("span_hz", "Span", setup.span_hz, "For records to come."))
    if geometry.sensor == "microphone":
        height_m, air_c = geometry.microphone_height_m, geometry.air_temperature_c
        asked += [
            fields.measure("microphone_height_m", "Height", height_m, "thickness", units),
            fields.measure("air_temperature_c", "Air temperature", air_c, "temperature", units),
        ]
    lead = "Give the positions as they really were. Its records are kept."
    return Form(f"Correct setup {number}", asked, submit, lead=lead)


def _receivers_field(positions_m: tuple[float | None, ...], units: Units) -> fields.Field:
    unit = unit_of("distance", units).symbol

    def parse(typed: str) -> tuple[float | None, ...]:
        parts = [part.strip() for part in typed.replace(", ", ";").split(";")]
        return tuple(None if part == "-" else parse_length(part, unit) for part in parts)

    shown = "; ".join("-" if m is None else format_value(m, "distance", units) for m in positions_m)
    hint = f"In {unit}, channel by channel, with ; between. A dash: no receiver."
    return fields.Field("receivers_m", "Receivers", positions_m, shown, parse, hint)
