"""What profiles mean to an engineer: change, surveys, site classes, asphalt and hammers."""

from engine.interpretation.asphalt import (
    AdjustedModulus,
    AsphaltAdjustment,
    MasterCurve,
    SurfaceReading,
    adjust_asphalt,
    adjusted_profile,
)
from engine.interpretation.comparison import ProfileComparison, compare_profiles
from engine.interpretation.curve_comparison import CurveComparison, compare_curves
from engine.interpretation.difference import Difference
from engine.interpretation.site_class import SiteClassification, classify_site
from engine.interpretation.source_study import SourceStudy, study_sources
from engine.interpretation.survey import (
    Reading,
    SurveyStation,
    VsSection,
    readings_along,
    vs_section,
)
from engine.interpretation.uniform_sections import Sectioning, uniform_sections
from engine.interpretation.weak_stations import WeakStation, below_neighbours, below_target

__all__ = [
    "AdjustedModulus",
    "AsphaltAdjustment",
    "CurveComparison",
    "Difference",
    "MasterCurve",
    "ProfileComparison",
    "Reading",
    "Sectioning",
    "SiteClassification",
    "SourceStudy",
    "SurfaceReading",
    "SurveyStation",
    "VsSection",
    "WeakStation",
    "adjust_asphalt",
    "adjusted_profile",
    "below_neighbours",
    "below_target",
    "classify_site",
    "compare_curves",
    "compare_profiles",
    "readings_along",
    "study_sources",
    "uniform_sections",
    "vs_section",
]
