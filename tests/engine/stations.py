"""Stations that several test modules share. Each is shot or read once in a process."""

from functools import cache

from benchmarks.stations import shoot
from devices.simulator import FieldConditions, example_profile
from engine.record import Measurement
from engine.signal import check_records
from sessions.formats import read_recording
from sessions.plans import default_plan, load_plan


@cache
def simulated(site, plan=None, seed=0, **conditions):
    setups = (load_plan(plan) if plan else default_plan(site)).setups
    return tuple(shoot(example_profile(site), setups, seed, FieldConditions(**conditions)))


@cache
def recorded(folder, pattern):
    """The measurements in a folder of files, and the first fault of each rejected file."""
    setups = {}
    for path in sorted(folder.glob(pattern)):
        recording = read_recording(path)
        setups.setdefault(recording.geometry, {})[path.name] = recording.record
    measurements, rejected = [], {}
    for geometry, records in setups.items():
        checks = check_records(list(records.values()), geometry)
        rejected |= {n: c.faults[0].kind for n, c in zip(records, checks, strict=True) if c.faults}
        accepted = tuple(record for name, record in records.items() if name not in rejected)
        measurements.append(Measurement(geometry, accepted))
    return tuple(measurements), rejected


def kinds(analysis):
    return {finding.kind for finding in analysis.findings}
