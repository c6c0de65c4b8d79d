"""Analysis settings from what people type, at the command line or in the app."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, Literal

from engine.errors import SaswError
from engine.materials import MATERIALS
from engine.profile import MAX_LAYERS, Bounds, Layer
from engine.settings import InversionSettings, LayerConstraint
from sessions.units import (
    parse_frequency,
    parse_length,
    parse_number,
    parse_quantity,
    parse_velocity,
    quoted,
)

Property = Literal[
    "thickness_m", "vs_m_s", "poisson", "density_kg_m3", "damping", "vs_stated_at_hz"
]

_PARSERS: dict[Property, Callable[[str], Any]] = {
    "thickness_m": lambda text: parse_bounds(text, parse_length),
    "vs_m_s": lambda text: parse_bounds(text, parse_velocity),
    "poisson": parse_number,
    "density_kg_m3": lambda text: parse_quantity(text, "density", "kg/m3"),
    "damping": lambda text: parse_quantity(text, "ratio", "ratio"),
    "vs_stated_at_hz": parse_frequency,
}
_ANY_LAYER = Layer(None, 100.0, 0.3, 2000.0)


def parse_bounds(text: str, parse: Callable[[str], float]) -> Bounds:
    """`LOW..HIGH`, or one value for both. In `80..120mm` the unit serves both."""
    low, ranged, high = text.replace(":", "..").partition("..")
    if not ranged:
        return parse(low), parse(low)
    bare = low.strip()[-1:].isdigit() and not any(c.isalpha() for c in low)
    unit = high.strip().lstrip("0123456789.,") if bare else ""
    return parse(low + unit), parse(high)


def parse_wavelength_filter(text: str) -> str | Bounds:
    return text.lower() if text[:1].isalpha() else parse_bounds(text, parse_number)


def with_known(settings: InversionSettings, name: Property, text: str) -> InversionSettings:
    """Apply `WHERE=VALUE`, WHERE being a layer counted from 1 or a material."""
    where, _, written = (part.strip() for part in text.partition("="))
    is_layer = where.isdecimal() and len(where) < 5 and 1 <= int(where) <= MAX_LAYERS
    if not written or not (is_layer or where.lower() in MATERIALS):
        raise SaswError(
            f"{quoted(text)} cannot be read. Type a layer's number, from 1 at the surface, or a "
            f"material ({', '.join(MATERIALS)}), then = and the value."
        )
    value = _PARSERS[name](written)
    if name in ("poisson", "density_kg_m3", "damping"):
        replace(_ANY_LAYER, **{name: value})  # raises if no layer could have it
    if is_layer:
        return _with_constraint(settings, int(where) - 1, name, value)
    return _with_material(settings, where.lower(), name, value)


def _with_constraint(
    settings: InversionSettings, layer: int, name: Property, value: Any
) -> InversionSettings:
    if name == "vs_stated_at_hz":
        raise SaswError("The frequency belongs to a material. Name one, as in asphalt=10kHz.")
    if settings.layers is not None and layer + (name == "thickness_m") >= settings.layers:
        raise SaswError(
            f"Layer {layer + 1} has no such value with {settings.layers} layers, the last being "
            "the half-space. Ask for more layers."
        )
    by_layer = {constraint.layer: constraint for constraint in settings.constraints}
    changes: dict[str, Any] = {name: value}
    by_layer[layer] = replace(by_layer.get(layer, LayerConstraint(layer)), **changes)
    return replace(settings, constraints=tuple(by_layer[key] for key in sorted(by_layer)))


def _with_material(
    settings: InversionSettings, material: str, name: Property, value: Any
) -> InversionSettings:
    if name == "thickness_m":
        raise SaswError("A thickness belongs to a layer. Give its number, as in 1=120mm.")
    if name == "vs_m_s" and not 0 < value[0] < value[1]:
        raise SaswError("A material takes a range to search, as in base=200..900.")
    if name == "vs_stated_at_hz" and value <= 0:
        raise SaswError("The frequency is not above 0. Give it in Hz.")
    changes: dict[str, Any] = {"vs_range_m_s" if name == "vs_m_s" else name: value}
    others = [own for own in settings.materials if own.name != material]
    return replace(settings, materials=(*others, replace(settings.material(material), **changes)))
