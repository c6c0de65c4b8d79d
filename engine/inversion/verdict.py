"""How far a profile can be trusted, and how deep. A confident error is the worst outcome."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from engine.curve import Curve
from engine.inversion.least_squares import Fit
from engine.layer_table import THICKNESS, VS
from engine.profile import Bounds, Layer, Verdict

DEPTH_PER_LONGEST_WAVELENGTH = 0.4

_GOOD_MISFIT, _POOR_MISFIT = 1.5, 3.0
_TOP_KNOWN, _TOP_UNKNOWN = 0.10, 0.35
_LAYER_KNOWN = 0.35
_UNRESOLVED_RATIO = 2.0
_AT_LIMIT = 0.01
_LEAST_OCTAVES = 2.0


@dataclass(frozen=True)
class Concern:
    verdict: Verdict
    """The best that a profile with this concern can get: "good" is a mere remark."""
    message: str


def verdict_of(concerns: Sequence[Concern]) -> Verdict:
    order: list[Verdict] = ["good", "doubtful", "poor"]
    return max((concern.verdict for concern in concerns), key=order.index, default="good")


def doubt(value: float | None, bounds: Bounds | None) -> float:
    """The farther bound, as a fraction of the value."""
    return max(bounds[1] / value - 1, 1 - bounds[0] / value) if value and bounds else 0.0


def resolved_depth_m(layers: Sequence[Layer], curve: Curve) -> float:
    """As deep as the longest wave reaches, but not into the unknown layers at the bottom."""
    depth_m = DEPTH_PER_LONGEST_WAVELENGTH * float(curve.wavelength_m.max())
    tops = np.cumsum([0.0, *(layer.thickness_m or 0.0 for layer in layers[:-1])])
    for layer, top in zip(layers[:0:-1], tops[:0:-1], strict=True):
        low, high = layer.vs_bounds_m_s or (1.0, 1.0)
        if high < _UNRESOLVED_RATIO * low:
            break
        depth_m = min(depth_m, float(top))
    return depth_m


def about_misfit(misfit: float) -> Iterator[Concern]:
    if misfit > _GOOD_MISFIT:
        yield Concern(
            "poor" if misfit > _POOR_MISFIT else "doubtful",
            f"The profile fits the data poorly (misfit {misfit:.1f}; about 1 is usual). Check the "
            "site type, the spacings and any fixed values; or the ground is not in flat layers.",
        )


def about_limits(fit: Fit, claimed: int) -> Iterator[Concern]:
    layering = fit.layering
    for layer, column in np.argwhere(layering.structure[:claimed]):
        value = fit.logs[layer, column]
        for side, limits in (("lower", layering.lower), ("upper", layering.upper)):
            if abs(value - limits[layer, column]) < _AT_LIMIT:
                name, unit = {THICKNESS: ("thickness", "m"), VS: ("Vs", "m/s")}[int(column)]
                yield Concern(
                    "poor" if layer == 0 and column == VS else "doubtful",
                    f"Layer {layer + 1}'s {name} is at the {side} search limit "
                    f"({math.exp(value):.4g} {unit}). Check the site type, or widen the limit.",
                )


def about_bounds(layers: Sequence[Layer], depth_m: float) -> Iterator[Concern]:
    loose, top_m = [], 0.0
    for number, layer in enumerate(layers, 1):
        worst = max(
            doubt(layer.vs_m_s, layer.vs_bounds_m_s),
            doubt(layer.thickness_m, layer.thickness_bounds_m),
        )
        if number == 1 and worst > _TOP_KNOWN:
            yield Concern(
                "poor" if doubt(layer.vs_m_s, layer.vs_bounds_m_s) > _TOP_UNKNOWN else "doubtful",
                f"The top layer is known only to {worst:.0%}. A shorter spacing with a lighter "
                "hammer, or a core's thickness, would settle it.",
            )
        elif number > 1 and top_m >= depth_m:
            yield Concern(
                "doubtful",
                f"From layer {number} down the profile lies below the resolved depth, and is a "
                "guess. A longer spacing with a heavier hammer would reach it.",
            )
            break
        elif worst > _LAYER_KNOWN:
            loose.append(str(number))
        top_m += layer.thickness_m or 0.0
    if loose:
        yield Concern(
            "doubtful",
            f"The data say little about layer {' and '.join(loose)}: use the bounds, not the "
            "value. A known thickness would narrow them.",
        )


def about_band(curve: Curve) -> Iterator[Concern]:
    octaves = math.log2(curve.wavelength_m.max() / curve.wavelength_m.min())
    if octaves < _LEAST_OCTAVES:
        yield Concern(
            "poor" if octaves < _LEAST_OCTAVES / 2 else "doubtful",
            f"The wavelengths span only {curve.wavelength_m.min():.2g} to "
            f"{curve.wavelength_m.max():.2g} m. Add shorter and longer spacings.",
        )


def about_water(fit: Fit) -> Iterator[Concern]:
    if (first := fit.layering.saturated_from) is not None:
        yield Concern(
            "good",
            f"The data fit best with saturated ground (Vp 1500 m/s) from layer {first + 1} down. "
            "State the water table's depth if it is known.",
        )
