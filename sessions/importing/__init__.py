"""Recorded files into a job's stations."""

from sessions.importing.files import FileOptions
from sessions.importing.importer import Imported, ImportRequest, import_files
from sessions.importing.layout import Layout, Spread
from sessions.importing.overruling import overrule
from sessions.importing.storing import StationImport
from sessions.importing.typed import parse_channels, parse_pairs, parse_source

__all__ = [
    "FileOptions",
    "ImportRequest",
    "Imported",
    "Layout",
    "Spread",
    "StationImport",
    "import_files",
    "overrule",
    "parse_channels",
    "parse_pairs",
    "parse_source",
]
