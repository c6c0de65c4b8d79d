"""Deflections, stresses and strains of a profile under a static circular load."""

from engine.deflection.basin import BasinComparison, compare_basins
from engine.deflection.elastic import Load, Response, deflection_basin, load_response
from engine.deflection.equivalent_linear import (
    NonlinearBasin,
    NonlinearSettings,
    equivalent_linear_basin,
)
from engine.deflection.pavement import (
    CriticalStrain,
    CriticalStrains,
    critical_strains,
    deflection_warnings,
)
from engine.deflection.reduction import Darendeli, Menq, ReductionCurve, ReductionTable

__all__ = [
    "BasinComparison",
    "CriticalStrain",
    "CriticalStrains",
    "Darendeli",
    "Load",
    "Menq",
    "NonlinearBasin",
    "NonlinearSettings",
    "ReductionCurve",
    "ReductionTable",
    "Response",
    "compare_basins",
    "critical_strains",
    "deflection_basin",
    "deflection_warnings",
    "equivalent_linear_basin",
    "load_response",
]
