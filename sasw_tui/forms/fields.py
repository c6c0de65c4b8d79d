"""Fields of a form: how each kind of value is shown, and read back."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from engine.errors import SaswError
from sessions.units import (
    Quantity,
    Units,
    format_quantity,
    parse_frequency,
    parse_length,
    parse_number,
    parse_percentage,
    parse_quantity,
    parse_temperature,
    parse_velocity,
    quoted,
    unit_of,
)

_PARSERS: dict[Quantity, Callable[[str, str], float]] = {
    "distance": parse_length,
    "thickness": parse_length,
    "velocity": parse_velocity,
    "temperature": parse_temperature,
    "deflection": parse_length,
    "density": lambda text, unit: parse_quantity(text, "density", unit),
    "modulus": lambda text, unit: parse_quantity(text, "pressure", unit),
    "load": lambda text, unit: parse_quantity(text, "force", unit),
}


@dataclass(frozen=True)
class Field:
    name: str
    label: str
    value: Any
    text: str
    """The value as it is first shown."""
    parse: Callable[[str], Any]
    hint: str = ""
    blank: str = ""
    """What leaving it empty means. Without this, a number must be given."""
    choices: Mapping[str, Any] = field(default_factory=dict)

    def read(self, typed: str) -> Any:
        """Text that was left alone keeps its value to the last digit."""
        if typed == self.text and (typed or self.blank):
            return self.value
        return None if self.blank and not typed.strip() else self.parse(typed.strip())


def text(name: str, label: str, value: str = "", hint: str = "") -> Field:
    return Field(name, label, value, value.replace("\n", " "), str, hint)


def path(name: str, label: str, value: str, hint: str, blank: str = "") -> Field:
    def parse(typed: str) -> Path:
        if not typed or "\0" in typed:
            raise SaswError("Type its name.")
        return Path(os.path.expanduser(typed))  # noqa: PTH111 (Path's own raises for ~nobody)

    return Field(name, label, Path(value) if value else None, value, parse, hint, blank)


def percentage(name: str, label: str, value: float, hint: str = "") -> Field:
    return Field(name, label, value, f"{100 * value:g} %", parse_percentage, hint)


def choice(
    name: str, label: str, value: Any, choices: Mapping[str, Any] | Iterable[str], hint: str = ""
) -> Field:
    """A present value that is not among the choices is added to them."""
    named = dict(choices) if isinstance(choices, Mapping) else {each: each for each in choices}
    shown = next((key for key, each in named.items() if each == value), str(value or "not stated"))
    named[shown] = value
    hint = hint or f"One of: {', '.join(named)}."
    return Field(name, label, value, shown, named.__getitem__, hint, choices=named)


def yes_or_no(name: str, label: str, value: bool, hint: str = "") -> Field:
    return choice(name, label, value, {"yes": True, "no": False}, hint)


def number(name: str, label: str, value: float | None, hint: str = "", blank: str = "") -> Field:
    shown = "" if value is None else f"{value:.10g}"
    return Field(name, label, value, shown, parse_number, hint, blank)


def count(name: str, label: str, value: int | None, hint: str = "", blank: str = "") -> Field:
    return Field(name, label, value, "" if value is None else str(value), _whole, hint, blank)


def frequency(name: str, label: str, value: float | None, hint: str = "", blank: str = "") -> Field:
    shown = "" if value is None else f"{value:.5g} Hz"
    return Field(name, label, value, shown, parse_frequency, hint, blank)


def measure(
    name: str,
    label: str,
    value: float | None,
    quantity: Quantity,
    units: Units,
    hint: str = "",
    blank: str = "",
) -> Field:
    """In SI. A bare number is in the unit that is shown."""
    unit, parse = unit_of(quantity, units).symbol, _PARSERS[quantity]
    shown = "" if value is None else format_quantity(value, quantity, units)
    hint = f"{hint} In {unit}, unless you type a unit.".strip()
    return Field(name, label, value, shown, lambda typed: parse(typed, unit), hint, blank)


def _whole(typed: str) -> int:
    if not (value := parse_number(typed)).is_integer():
        raise SaswError(f"{quoted(typed)} is not a whole number. Type one, such as 5.")
    return int(value)
