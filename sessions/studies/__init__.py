"""What an engineer asks of a job's profiles, with the choices that the job keeps for its report."""

from sessions.studies.asphalt import (
    AsphaltConditions,
    InnerTemperature,
    adjustment_of,
    asphalt_conditions,
    keep_adjustment,
    keep_inner_temperature,
)
from sessions.studies.comparisons import (
    Comparison,
    compare,
    compare_visits,
    forget_comparisons,
    keep_comparisons,
    kept_comparisons,
)
from sessions.studies.hammers import study_hammers
from sessions.studies.layers import is_resolved
from sessions.studies.loads import (
    LoadCase,
    LoadStudy,
    Softening,
    forget_loads,
    keep_load,
    kept_loads,
    read_own_curve,
    study_load,
)
from sessions.studies.subjects import (
    Subject,
    find_subject,
    job_and_station,
    only_station,
    profile_named,
    station_subject,
)
from sessions.studies.survey import (
    Survey,
    SurveyRow,
    SurveySettings,
    keep_survey,
    kept_survey,
    survey_job,
)

__all__ = [
    "AsphaltConditions",
    "Comparison",
    "InnerTemperature",
    "LoadCase",
    "LoadStudy",
    "Softening",
    "Subject",
    "Survey",
    "SurveyRow",
    "SurveySettings",
    "adjustment_of",
    "asphalt_conditions",
    "compare",
    "compare_visits",
    "find_subject",
    "forget_comparisons",
    "forget_loads",
    "is_resolved",
    "job_and_station",
    "keep_adjustment",
    "keep_comparisons",
    "keep_inner_temperature",
    "keep_load",
    "keep_survey",
    "kept_comparisons",
    "kept_loads",
    "kept_survey",
    "only_station",
    "profile_named",
    "read_own_curve",
    "station_subject",
    "study_hammers",
    "study_load",
    "survey_job",
]
