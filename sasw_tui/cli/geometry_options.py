"""Options and prompts for where source and receivers stood."""

import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from engine.equipment import Excitation, SensorKind
from engine.errors import SaswError
from sasw_tui.cli.options import Value, about, read_option, text_option
from sasw_tui.cli.output import ask, tell
from sessions.units import parse_frequency, parse_length, parse_lengths, parse_temperature

if TYPE_CHECKING:
    from sessions.importing import Layout, Spread

Text = str | None
Direction = Literal["forward", "reverse"]


def read_layout(
    first_offset: Annotated[
        Text, text_option("LENGTH", "From the source to the nearest receiver.")
    ] = None,
    spacing: Annotated[Text, text_option("LENGTH", "Between channels.")] = None,
    direction: Annotated[
        Direction | None,
        typer.Option(help="Reverse: struck beyond the last channel.", case_sensitive=False),
    ] = None,
    nearest: Annotated[
        Literal["first", "last"] | None,
        typer.Option(help="The channel nearest the source, if the cables were swapped."),
    ] = None,
    geometry: Annotated[
        Path | None,
        text_option("TABLE", "Lists files with spacing, source distance and direction."),
    ] = None,
    source: Annotated[
        list[str] | None,
        text_option("[FILE=]POSITION", "Along the tape, in place of the header's. Repeatable."),
    ] = None,
    receivers: Annotated[Text, text_option("POSITION,...", "Along the tape, one for each.")] = None,
    channels: Annotated[Text, text_option("LIST", "Only these are receivers: 2,3 or 1-12.")] = None,
    pairs: Annotated[Text, text_option("LIST", "As in 1:2,3:7. Chosen unless given.")] = None,
    hammer: Annotated[Text, text_option("NAME", "As in '16 oz' or sledge.")] = None,
    sensor: Annotated[SensorKind | None, typer.Option(case_sensitive=False)] = None,
    microphone_height: Annotated[Text, text_option("LENGTH", "Above the ground.")] = None,
    air_temperature: Annotated[Text, text_option("DEGREES", "For microphones; else 20 C.")] = None,
    excitation: Annotated[
        Excitation | None, typer.Option(help="Random or sweep for a shaker.", case_sensitive=False)
    ] = None,
) -> "Layout":
    from sessions.formats import read_geometry_table
    from sessions.importing import Layout, Spread, parse_channels, parse_pairs, parse_source

    offset_m = read_option("--first-offset", first_offset, parse_length)
    with about("--source"):
        sources_m = tuple(map(parse_source, source or ()))
    return Layout(
        Spread(offset_m, read_option("--spacing", spacing, parse_length), direction, nearest),
        read_geometry_table(geometry) if geometry else None,
        read_option("--receivers", receivers, parse_lengths) or (),
        sources_m,
        read_option("--channels", channels, parse_channels) or (),
        read_option("--pairs", pairs, parse_pairs) or (),
        hammer or "",
        sensor,
        read_option("--microphone-height", microphone_height, parse_length),
        read_option("--air-temperature", air_temperature, parse_temperature),
        excitation,
    )


class Prompts:
    """Asks at the terminal for what a file does not say."""

    def __init__(self) -> None:
        self._last: Spread | None = None
        self._for_all = False

    @classmethod
    def if_attended(cls) -> "Prompts | None":
        return cls() if sys.stdin and sys.stdin.isatty() and sys.stderr.isatty() else None

    def rate_hz(self, name: str) -> float:
        from sessions.importing import FileOptions

        tell(f"{name} states no sample rate.")
        options = _until_valid("Sample rate, Hz", lambda text: FileOptions(parse_frequency(text)))
        return options.rate_hz or 0.0

    def spread(self, name: str, known: "Spread") -> "Spread":
        if self._last and not self._for_all:
            question = f"Is {name} laid out the same? (y)es, (n)o, (a)ll the rest"
            answer = _until_valid(question, lambda text: _one_of(text, "yes", "no", "all"))
            self._for_all, self._last = answer == "all", None if answer == "no" else self._last
        if self._last:
            return self._last
        tell(f"{name} does not say where source and receivers stood. A bare length is in metres.")
        if known.spacing_m is None:
            known = _until_valid(
                "Spacing between receivers", lambda x: replace(known, spacing_m=parse_length(x))
            )
        if known.first_offset_m is None:
            known = _until_valid(
                "Source to the nearest receiver",
                lambda text: replace(known, first_offset_m=parse_length(text)),
            )
        if known.direction is None:
            question = "Direction: (f)orward with the first channel nearest, or (r)everse"
            chosen = _until_valid(question, lambda text: _one_of(text, "forward", "reverse"))
            known = replace(known, direction="forward" if chosen == "forward" else "reverse")
        self._last = known
        return known


def _until_valid(question: str, parse: Callable[[str], Value]) -> Value:
    while True:
        answer = ask(question)
        try:
            return parse(answer)
        except SaswError as error:
            tell(str(error))


def _one_of(text: str, *words: str) -> str:
    for word in words:
        if text and word.startswith(text.lower()):
            return word
    raise SaswError(f"Type one of: {', '.join(words)}.")
