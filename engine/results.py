"""What each stage of the analysis hands on, from a record's check to a station's profile."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from engine.arrays import BoolArray, ComplexArray, FloatArray
from engine.curve import Curve
from engine.profile import Profile
from engine.record import Band, Pair

Progress = Callable[[float, str], None]
"""Told the fraction done and what is under way. It may raise to cancel the work."""


def silently(_fraction: float, _doing: str) -> None:
    """The Progress of work that nobody watches."""


FaultKind = Literal[
    "dropped samples",
    "dead channel",
    "duplicated channel",
    "clipped",
    "weak signal",
    "cut-off onset",
    "double hit",
    "repeated record",
    "disagrees",
]

FindingKind = Literal[
    "mains hum",
    "reversed polarity",
    "swapped cables",
    "estimated quality",
    "directions disagree",
    "unusable setup",
    "air wave",
]


@dataclass(frozen=True)
class Fault:
    kind: FaultKind
    advice: str
    """What happened and what to do about it, in the operator's words."""
    channel: int | None = None


@dataclass(frozen=True)
class RecordCheck:
    faults: tuple[Fault, ...]
    """The gravest first. Empty for a good record."""
    levels: tuple[float, ...]
    """Each channel's peak as a fraction of its range, or of the highest peak if that is unknown."""
    signal_to_noise_db: tuple[float, ...]
    agrees_with: tuple[int, ...] = ()
    """Indices of the setup's other records that this one matches."""

    @property
    def good(self) -> bool:
        return not self.faults


@dataclass(frozen=True, eq=False)
class PairSpectra:
    """Spectra of one receiver pair, averaged over a setup's records."""

    pair: Pair
    near_m: float
    far_m: float
    """Distances from the source."""
    forward: bool
    frequency_hz: FloatArray
    near_power: FloatArray
    far_power: FloatArray
    cross: ComplexArray
    """conj(near) x far."""
    coherence: FloatArray
    usable: BoolArray
    """Coherent, and not masked."""
    averages: int
    estimated: bool
    """Too few distinct records for a true coherence: it is estimated from neighbours and noise."""

    @property
    def spacing_m(self) -> float:
        return self.far_m - self.near_m

    @property
    def placing(self) -> tuple[float, float]:
        """The two distances to four figures: equal for forward and reverse shots of one spacing."""
        return float(f"{self.near_m:.4g}"), float(f"{self.far_m:.4g}")

    @property
    def lag_rad(self) -> FloatArray:
        """How far the far receiver lags the near one, wrapped to plus or minus pi."""
        return -np.angle(self.cross)

    @property
    def frequency_response(self) -> ComplexArray:
        return self.cross / np.maximum(self.near_power, np.finfo(float).tiny)

    @property
    def usable_band(self) -> Band | None:
        usable_hz = self.frequency_hz[self.usable]
        return (float(usable_hz[0]), float(usable_hz[-1])) if len(usable_hz) else None


@dataclass(frozen=True, eq=False)
class PairCurve:
    """One pair's share of a station's curve."""

    measurement: int
    """Index into the measurements that were analysed."""
    spectra: PairSpectra
    unwrapped_rad: FloatArray
    """The lag at each frequency of the spectra; NaN where its cycles could not be counted."""
    curve: Curve
    """What passed the coherence mask and the wavelength filter. It may be empty."""


@dataclass(frozen=True)
class Finding:
    """Something noticed in a station's data, and what was done or should be done about it."""

    kind: FindingKind
    message: str
    measurements: tuple[int, ...] = ()


@dataclass(frozen=True, eq=False)
class Analysis:
    """All that is known of a station."""

    pairs: tuple[PairCurve, ...]
    curve: Curve
    """Averaged over pairs, directions and spacings. It may be empty."""
    findings: tuple[Finding, ...]
    profile: Profile | None
    modelled: Curve | None = None
    """The curve that the profile would give, to be drawn over the measured one."""
    no_profile_reason: str = ""

    @property
    def warnings(self) -> list[str]:
        about_profile = self.profile.warnings if self.profile else (self.no_profile_reason,)
        messages = (*about_profile, *(finding.message for finding in self.findings))
        return [message for message in messages if message]
