"""Readers and writers of the files that people have. Nothing here knows of the job file."""

from sessions.formats.curves import read_curve
from sessions.formats.profiles import read_profile
from sessions.formats.recorded import inspect_file, read_recording, read_recordings
from sessions.formats.recording import Recording
from sessions.formats.text import read_text

__all__ = [
    "Recording",
    "inspect_file",
    "read_curve",
    "read_profile",
    "read_recording",
    "read_recordings",
    "read_text",
]
