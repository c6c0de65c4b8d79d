"""Stations that several test modules share. Each is shot or read once in a process."""

from functools import cache

from benchmarks.stations import read_station, shoot
from devices.simulator import FieldConditions, example_profile
from sessions.plans import default_plan, load_plan


@cache
def simulated(site, plan=None, seed=0, **conditions):
    setups = (load_plan(plan) if plan else default_plan(site)).setups
    return tuple(shoot(example_profile(site), setups, seed, FieldConditions(**conditions)))


recorded = cache(read_station)


def kinds(analysis):
    return {finding.kind for finding in analysis.findings}
