"""Arguments and options that several commands take."""

import functools
import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

from engine.errors import SaswError
from engine.materials import Site
from sessions.units import Units

if TYPE_CHECKING:
    from sessions.job import Job

Command = Callable[..., None]
Value = TypeVar("Value")

JobArgument = Annotated[Path, typer.Argument(metavar="JOB", help="The job file, NAME.sasw.")]
SiteOption = Annotated[Site, typer.Option(help="The kind of site.", case_sensitive=False)]
OptionalSite = Annotated[Site | None, typer.Option(help="The kind of site.", case_sensitive=False)]
JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON document, in SI units.")]
UnitsOption = Annotated[
    Units | None,
    typer.Option(help="For what is shown. A bare length is always metres.", case_sensitive=False),
]


def text_option(metavar: str, description: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=description, show_default=False)


StationsOption = Annotated[list[str] | None, text_option("NAME", "Only this one. Repeatable.")]
TemperatureOption = Annotated[str | None, text_option("DEGREES", "Of the surface: 21, 70F.")]
SaveFlag = Annotated[bool, typer.Option("--save", help="Keep it in the job, for the report.")]
ForgetFlag = Annotated[bool, typer.Option("--forget", help="Drop those that were kept.")]
ForceFlag = Annotated[bool, typer.Option("--force", help="Replace files that exist.")]


def chosen_stations(job: "Job", names: list[str] | None) -> list[int]:
    """The ids of those named, or else of all."""
    return list(dict.fromkeys(job.station(name).id for name in names or ())) or job.station_ids()


def chosen_units(units: Units | None) -> Units:
    """Those asked for, or else the remembered ones."""
    from sessions.preferences import load_preferences

    return units or load_preferences().units


@contextmanager
def about(option: str) -> Iterator[None]:
    """Name the option in any fault met while its value is read."""
    try:
        yield
    except SaswError as error:
        raise SaswError(f"{option}: {error}") from None


def read_option(option: str, text: str | None, parse: Callable[[str], Value]) -> Value | None:
    with about(option):
        return None if text is None else parse(text)


def given(**values: object) -> dict[str, Any]:
    """Those that are not None."""
    return {key: value for key, value in values.items() if value is not None}


def option_group(name: str, read: Callable[..., object]) -> Callable[[Command], Command]:
    """Give a command all of `read`'s options. Its parameter `name` gets what `read` returns."""

    def extend(command: Command) -> Command:
        grouped = inspect.signature(read).parameters
        own = [p for p in inspect.signature(command).parameters.values() if p.name != name]

        @functools.wraps(command)
        def extended(**values: object) -> None:
            group = read(**{key: values.pop(key) for key in grouped})
            command(**values, **{name: group})

        parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in (*own, *grouped.values())]
        extended.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        extended.__annotations__ = {p.name: p.annotation for p in parameters}
        return extended

    return extend
