"""A job's records and results as files for other programs."""

from sessions.exporting.exporter import KINDS, USUAL_KINDS, Exported, export_job, parse_kinds

__all__ = ["KINDS", "USUAL_KINDS", "Exported", "export_job", "parse_kinds"]
