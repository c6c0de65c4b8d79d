"""The report that an engineer signs."""

from sessions.report.contents import Report, build_report
from sessions.report.forms import is_text_name, report_html, report_text

__all__ = ["Report", "build_report", "is_text_name", "report_html", "report_text"]
