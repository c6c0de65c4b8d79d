"""Tables and sections as plain text."""

import textwrap
from collections.abc import Iterable
from itertools import zip_longest

from sessions.summaries.section import Section, Table

WIDTH = 79
_GAP = "  "
_NARROWEST_WORDS = 12


def section_text(section: Section, width: int = WIDTH) -> str:
    tables = [table_text(table, width) for table in section.tables if table.rows]
    parts = [
        textwrap.fill(section.title, width),
        "\n\n".join(tables),
        *(textwrap.fill(statement, width) for statement in section.statements),
        *bullets(section.remarks, width),
    ]
    return "\n".join(filter(None, parts))


def bullets(messages: Iterable[str], width: int = WIDTH) -> list[str]:
    return [textwrap.fill(m, width, initial_indent="- ", subsequent_indent="  ") for m in messages]


def table_text(table: Table, width: int = WIDTH) -> str:
    """Words wrap until the table fits. Numbers never do."""
    split = [heading.partition("\n") for heading in table.headings]
    heads = [[parts[line] for parts in split] for line in (0, 2)]
    rows = [*filter(any, heads), *table.rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    while table.words and sum(widths) + len(_GAP) * (len(widths) - 1) > width:
        widest = max(table.words, key=widths.__getitem__)
        if widths[widest] <= _NARROWEST_WORDS:
            break
        widths[widest] -= 1
    lines = [textwrap.fill(table.caption, width)] if table.caption else []
    for row in rows:
        wrapped = [
            textwrap.wrap(cell, room) if len(cell) > room or "\n" in cell else [cell]
            for cell, room in zip(row, widths, strict=True)
        ]
        lines += [
            _GAP.join(
                cell.ljust(widths[i]) if i in table.words else cell.rjust(widths[i])
                for i, cell in enumerate(line)
            ).rstrip()
            for line in zip_longest(*wrapped, fillvalue="")
        ]
    return "\n".join([*lines, *(textwrap.fill(note, width) for note in table.notes)])
