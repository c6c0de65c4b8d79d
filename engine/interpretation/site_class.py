"""Vs30 and seismic site classes, given only where the profile reaches deep enough."""

import math
from dataclasses import dataclass, replace

from engine.errors import SaswError
from engine.profile import Bounds, Profile

_FOOT_M = 0.3048
_VS30_DEPTH_M = 30.0
_EUROCODE_ROCK_M_S = 800.0
_EUROCODE_SOIL_M_S = 360.0
_EUROCODE_COVER_M = (5.0, 20.0)


@dataclass(frozen=True)
class _Code:
    name: str
    depth_m: float
    unit_m_s: float
    classes: tuple[str, ...]
    limits: tuple[float, ...]
    """The highest velocity of each class but the last, in the code's unit."""
    softest_includes_limit: bool


_EUROCODE = _Code("Eurocode 8 (2004)", 30.0, 1.0, tuple("DCBA"), (180, 360, 800), True)
_CODES = (
    _Code("NEHRP", 30.0, 1.0, tuple("EDCBA"), (180, 360, 760, 1500), False),
    _Code("ASCE 7-16", 100 * _FOOT_M, _FOOT_M, tuple("EDCBA"), (600, 1200, 2500, 5000), False),
    _Code(
        "ASCE 7-22",
        100 * _FOOT_M,
        _FOOT_M,
        ("E", "DE", "D", "CD", "C", "BC", "B", "A"),
        (500, 700, 1000, 1450, 2100, 3000, 5000),
        True,
    ),
    _EUROCODE,
)


@dataclass(frozen=True)
class AverageVs:
    """The travel-time average from the surface to a depth."""

    depth_m: float
    vs_m_s: float
    bounds_m_s: Bounds | None
    """With every layer at its lower, then its upper, bound on Vs."""


@dataclass(frozen=True)
class SiteClass:
    code: str
    name: str
    average: AverageVs
    possible: tuple[str, ...]
    """Every class that the bounds allow, the softest first."""


@dataclass(frozen=True)
class SiteClassification:
    average: AverageVs | None
    """To 30 m, or to the resolved depth if that is less. None where nothing is resolved."""
    classes: tuple[SiteClass, ...]
    """Of the codes whose depth is reached."""
    notes: tuple[str, ...]

    @property
    def vs30_m_s(self) -> float | None:
        reached = self.average is not None and self.average.depth_m == _VS30_DEPTH_M
        return self.average.vs_m_s if self.average and reached else None


def classify_site(profile: Profile, known_depth_m: float | None = None) -> SiteClassification:
    """A profile with no resolved depth is known to `known_depth_m`, or else to its half-space."""
    if known_depth_m is not None and not 0 < known_depth_m < math.inf:
        raise SaswError("The depth to which the profile is known must be positive.")
    if profile.verdict == "poor":
        return SiteClassification(None, (), ("The profile is poor, so no average is given.",))
    depth = profile.resolved_depth_m
    if depth is None:
        depth = known_depth_m or float(profile.tops_m[-1])
    depth = round(depth, 9)
    classes = tuple(_site_class(code, profile) for code in _CODES if code.depth_m <= depth)
    notes = []
    if depth < _VS30_DEPTH_M:
        notes.append(
            f"The profile is known to {depth:.2f} m. Vs30 and site classes need 30 m: "
            "use wider spacings and a heavier source."
        )
    elif len(classes) < len(_CODES):
        notes.append(f"The profile is known to {depth:.2f} m. ASCE 7 needs 100 ft (30.48 m).")
    if classes:
        notes.append(
            "Velocity alone cannot rule out class F, the soft-clay class E, or Eurocode 8's "
            "S1 and S2: they need a boring."
        )
    if profile.verdict == "doubtful":
        notes.append("The profile is doubtful, and so is what follows from it.")
    average = _average(profile, min(depth, _VS30_DEPTH_M)) if depth > 0 else None
    return SiteClassification(average, classes, tuple(notes))


def _extremes(profile: Profile) -> list[Profile]:
    """The slowest and the fastest profile that the bounds on Vs allow."""
    return [
        Profile(
            tuple(
                replace(x, vs_m_s=max(x.vs_bounds_m_s[side], 1e-6)) if x.vs_bounds_m_s else x
                for x in profile.layers
            )
        )
        for side in (0, 1)
    ]


def _average(profile: Profile, depth_m: float) -> AverageVs:
    low, high = (extreme.average_vs_m_s(depth_m) for extreme in _extremes(profile))
    bounded = any(layer.vs_bounds_m_s for layer in profile.layers)
    return AverageVs(depth_m, profile.average_vs_m_s(depth_m), (low, high) if bounded else None)


def _site_class(code: _Code, profile: Profile) -> SiteClass:
    variants = [profile, *_extremes(profile)]
    rank, lowest, highest = (_rank(code, p.average_vs_m_s(code.depth_m)) for p in variants)
    name, possible = code.classes[rank], code.classes[lowest : highest + 1]
    if code is _EUROCODE:
        type_e = [_is_soft_cover_on_rock(variant) for variant in variants]
        if any(type_e):
            possible = ("E",) if all(type_e) else ("E", *possible)
        name = "E" if type_e[0] else name
    return SiteClass(code.name, name, _average(profile, code.depth_m), possible)


def _rank(code: _Code, vs_m_s: float) -> int:
    velocity = round(vs_m_s / code.unit_m_s, 6)
    if velocity == code.limits[0] and not code.softest_includes_limit:
        return 1
    return sum(velocity > limit for limit in code.limits)


def _is_soft_cover_on_rock(profile: Profile) -> bool:
    """Eurocode 8's type E. A stiff layer with soil beneath it, such as a pavement, is not rock."""
    edges = [*profile.tops_m, math.inf]
    soil_bottoms = [
        bottom
        for layer, top, bottom in zip(profile.layers, edges, edges[1:], strict=False)
        if layer.vs_m_s <= _EUROCODE_ROCK_M_S and top < _VS30_DEPTH_M
    ]
    cover = max(soil_bottoms, default=0.0)
    thinnest, thickest = _EUROCODE_COVER_M
    return thinnest <= cover <= thickest and profile.average_vs_m_s(cover) <= _EUROCODE_SOIL_M_S
