"""Results as tables and sentences in the reader's units. Commands, app and reports draw these."""

from sessions.summaries.plain_text import bullets, section_text, table_text
from sessions.summaries.profile import profile_section, profile_table, verdict_statement
from sessions.summaries.section import Section, Table, facts_table
from sessions.summaries.station import station_section

__all__ = [
    "Section",
    "Table",
    "bullets",
    "facts_table",
    "profile_section",
    "profile_table",
    "section_text",
    "station_section",
    "table_text",
    "verdict_statement",
]
