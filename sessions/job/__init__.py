"""The job file: stations, their raw records, the decisions about them, and results."""

from sessions.job.database import (
    FORMAT_VERSION,
    DamagedJobError,
    JobInUseError,
    NotSavedError,
    ReadOnlyJobError,
    is_job_file,
)
from sessions.job.job import Job
from sessions.job.samples import Content, content_hash
from sessions.job.station import (
    Decision,
    HistoryEntry,
    Origin,
    Result,
    Station,
    StationDetails,
    StationSummary,
    StoredRecord,
    StoredSetup,
)

__all__ = [
    "FORMAT_VERSION",
    "Content",
    "DamagedJobError",
    "Decision",
    "HistoryEntry",
    "Job",
    "JobInUseError",
    "NotSavedError",
    "Origin",
    "ReadOnlyJobError",
    "Result",
    "Station",
    "StationDetails",
    "StationSummary",
    "StoredRecord",
    "StoredSetup",
    "content_hash",
    "is_job_file",
]
