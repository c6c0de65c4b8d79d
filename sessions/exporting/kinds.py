"""What can be exported of a station: each kind gives files, by their names within its folder."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import datetime
from functools import partial

from engine.curve import Curve
from engine.profile import Profile
from sessions import figures, formats, studies
from sessions.formats import Version
from sessions.job import Job, Result, Station
from sessions.studies import is_resolved
from sessions.units import Units, unit_of

File = tuple[str, str | bytes]

_NOT_A_MODE = (
    "A pavement's curve is no single mode, but dinver and swprepost take it for the fundamental "
    "one, and Geopsy's curve for the model will not match it."
)
_NO_MARK = "A Geopsy model has no mark for layers below the resolved depth: they are a guess."


@dataclass(frozen=True, eq=False)
class Source:
    job: Job
    station: Station
    result: Result | None
    units: Units
    warnings: list[str] = field(default_factory=list)

    @property
    def curve(self) -> Curve | None:
        return self.result.analysis.curve or None if self.result else None

    @property
    def profile(self) -> Profile | None:
        return self.result.analysis.profile if self.result else None

    def warn_if_pavement(self) -> None:
        if self.station.details.site != "soil":
            self.warnings.append(_NOT_A_MODE)


def _curves(source: Source) -> Iterator[File]:
    if source.result and source.curve:
        yield "curve.csv", formats.curve_csv(source.curve, source.units)
        if modelled := source.result.analysis.modelled:
            yield "fitted-curve.csv", formats.curve_csv(modelled, source.units)


def _profiles(source: Source) -> Iterator[File]:
    for name, profile in (
        ("profile", source.profile),
        ("edited-profile", source.station.edited_profile),
    ):
        if profile:
            yield (
                f"{name}.csv",
                formats.profile_csv(profile, source.units, _more_columns(source, profile)),
            )


def _more_columns(source: Source, profile: Profile) -> dict[str, list[formats.Cell]]:
    station, layers = source.station, range(len(profile.layers))
    columns: dict[str, list[formats.Cell]] = {
        "resolved": ["yes" if is_resolved(profile, index) else "no" for index in layers]
    }
    moduli = studies.asphalt_conditions(source.job, station.id, station.details).moduli(profile)
    unit = unit_of("modulus", source.units)
    for index, modulus in moduli.items():
        cells = {"temperature_c": modulus.raw.temperature_c}
        if adjusted := modulus.adjusted:
            cells[f"adjusted_modulus_{unit.symbol.lower()}"] = (
                adjusted.youngs_modulus_pa / unit.size
            )
            cells["adjusted_to_hz"] = adjusted.frequency_hz
            cells["adjusted_to_c"] = adjusted.temperature_c
        for heading, value in cells.items():
            columns.setdefault(heading, [None] * len(layers))[index] = value
    return columns


def _spectra(source: Source) -> Iterator[File]:
    for setup in source.station.setups:
        for number, pair in enumerate(source.result.pairs_of(setup.id) if source.result else (), 1):
            near, far = pair.spectra.pair
            name = f"spectra/{setup.number:02}-{number:02}_{near + 1}to{far + 1}.csv"
            yield name, formats.spectra_csv(pair.spectra, source.units)


def _records(source: Source, kind: str) -> Iterator[File]:
    """Those that the analysis does not use go in an inner folder, which an import does not read."""
    for setup in source.station.setups:
        geometry = setup.setup.geometry
        for stored in setup.records:
            if stored.is_spectra:
                source.warnings.append("An analyser's spectra have no traces: export spectra.")
                continue
            record = source.job.traces(setup, stored.id)
            folder = kind if stored.accepted and not setup.excluded else f"{kind}/rejected"
            stem = f"{folder}/{setup.number:02}-{stored.number:02}"
            if kind == "wav":
                yield f"{stem}.wav", formats.wav_bytes(record, geometry)
                continue
            origin = stored.origin
            taken = None if origin.format else datetime.fromisoformat(stored.saved_at)
            names = origin.channel_names[: record.channels]
            note = f"{source.station.name}, from {origin.source}"
            yield (
                f"{stem}.sg2",
                formats.seg2_bytes(record, geometry, taken=taken, channel_names=names, note=note),
            )


def _swprepost(source: Source) -> Iterator[File]:
    if source.curve:
        source.warn_if_pavement()
        yield "swprepost.csv", formats.swprepost_csv(source.curve)


def _dinver(source: Source, version: Version) -> Iterator[File]:
    if source.curve:
        source.warn_if_pavement()
        yield f"dinver{version}.target", formats.dinver_target(source.curve, version)
        yield f"dinver{version}.txt", formats.dinver_text(source.curve, version)


def _geopsy(source: Source) -> Iterator[File]:
    if source.profile:
        source.warn_if_pavement()
        if not is_resolved(source.profile, -1):
            source.warnings.append(_NO_MARK)
        yield "geopsy-model.txt", formats.geopsy_model(source.profile)


def _figures(source: Source, image_format: figures.ImageFormat) -> Iterator[File]:
    station, result, units = source.station, source.result, source.units
    drawn = [figures.layout_figure(station, units)]
    if result:
        drawn += [
            figures.result_figure(result.analysis, units),
            *figures.spectra_figures(station, result, units),
        ]
    for figure in filter(None, drawn):
        yield f"{figure.name}.{image_format}", figure.image(image_format)


STATION_KINDS: dict[str, Callable[[Source], Iterator[File]]] = {
    "curve": _curves,
    "profile": _profiles,
    "spectra": _spectra,
    "seg2": partial(_records, kind="seg2"),
    "wav": partial(_records, kind="wav"),
    "swprepost": _swprepost,
    "dinver": partial(_dinver, version=3),
    "dinver2": partial(_dinver, version=2),
    "geopsy": _geopsy,
    "png": partial(_figures, image_format="png"),
    "svg": partial(_figures, image_format="svg"),
}
RECORD_KINDS = ("seg2", "wav")
"""These need no analysis."""
