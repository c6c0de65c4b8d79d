"""What an engineer asks of a job's profiles, with the choices that the job keeps for its report."""

from sessions.studies.asphalt import AsphaltConditions, asphalt_conditions
from sessions.studies.layers import is_resolved

__all__ = ["AsphaltConditions", "asphalt_conditions", "is_resolved"]
