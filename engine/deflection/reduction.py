"""Modulus-reduction curves: G/Gmax against shear strain. Strains are ratios, never percent."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from engine.errors import SaswError

ATMOSPHERE_PA = 101_325.0
_PERCENT = 0.01


@dataclass(frozen=True)
class Darendeli:
    """Darendeli (2001), for sands, silts and clays."""

    plasticity_index: float = 0.0
    """In percent."""
    overconsolidation_ratio: float = 1.0

    def __post_init__(self) -> None:
        if not 0 <= self.plasticity_index < math.inf:
            raise SaswError("The plasticity index is a percentage. Give 0 or more.")
        if not 1 <= self.overconsolidation_ratio < math.inf:
            raise SaswError("The overconsolidation ratio is at least 1. Give 1 if it is unknown.")

    def modulus_ratio(self, strain: float, mean_stress_pa: float) -> float:
        plasticity = 0.0010 * self.plasticity_index * self.overconsolidation_ratio**0.3246
        reference = (0.0352 + plasticity) * (mean_stress_pa / ATMOSPHERE_PA) ** 0.3483
        return _hyperbola(strain, reference * _PERCENT, 0.919)


@dataclass(frozen=True)
class Menq:
    """Menq (2003), for gravels and sands."""

    uniformity_coefficient: float = 10.0

    def __post_init__(self) -> None:
        if not 1 <= self.uniformity_coefficient < math.inf:
            raise SaswError("The uniformity coefficient is D60 / D10. Give 1 or more.")

    def modulus_ratio(self, strain: float, mean_stress_pa: float) -> float:
        cu, stress = self.uniformity_coefficient, mean_stress_pa / ATMOSPHERE_PA
        reference = 0.12 * cu**-0.6 * stress ** (0.5 * cu**-0.15)
        return _hyperbola(strain, reference * _PERCENT, 0.86 + 0.1 * math.log10(stress))


@dataclass(frozen=True)
class ReductionTable:
    """The user's own curve: straight between its points in log strain, and level beyond them."""

    strains: tuple[float, ...]
    ratios: tuple[float, ...]

    def __post_init__(self) -> None:
        if len(self.strains) != len(self.ratios) or len(self.strains) < 2:
            raise SaswError("A reduction curve needs two or more rows of strain and G/Gmax.")
        if not all(0 < a < b < math.inf for a, b in pairwise(self.strains)):
            raise SaswError("A reduction curve's strains must be positive. List them rising.")
        if not all(0 < b <= a <= 1 for a, b in pairwise(self.ratios)):
            raise SaswError("G/Gmax lies above 0, up to 1, and never rises. Check the curve.")

    def modulus_ratio(self, strain: float, mean_stress_pa: float) -> float:
        log_strain = math.log(max(strain, self.strains[0]))
        return float(np.interp(log_strain, np.log(self.strains), self.ratios))


ReductionCurve = Darendeli | Menq | ReductionTable


def _hyperbola(strain: float, reference_strain: float, curvature: float) -> float:
    return 1 / (1 + math.pow(strain / reference_strain, curvature))
