"""A simulated site's blows for a whole plan, to feed to a sound card or an emulator."""

from dataclasses import replace

import numpy as np
import pytest

from devices.simulator import FieldConditions, SimulatedSite, example_profile
from engine.record import Record
from sessions.job import Job
from sessions.plans import default_plan
from tests.devices.emulators import played


def ground(site, seed=3, **conditions):
    field = FieldConditions(**{"bad_blows": 0.0, **conditions})
    return SimulatedSite(example_profile(site), seed, field)


def blows(site, setups, rate_hz=None, peak=0.5):
    """For each setup its records, with the gain that an operator would have set."""
    taken = []
    for setup in setups:
        records = [_record(site, setup, rate_hz) for _ in range(setup.records)]
        gain = peak / max(np.abs(record.traces).max() for record in records)
        taken.append([replace(r, traces=gain * r.traces, full_scale=()) for r in records])
    return taken


def _record(site, setup, rate_hz):
    if setup.hammer:
        return site.record(setup.acquisition, rate_hz)
    # The simulated shaker's response has a fixed number of samples, too short at a high rate.
    slow = site.record(setup.acquisition)
    samples = round(slow.samples * rate_hz / slow.sample_rate_hz)
    return Record(np.fft.irfft(np.fft.rfft(slow.traces), samples), rate_hz)


class Striker:
    """An emulator's `strike`. Like an operator, it strikes for the setup that the job is at."""

    def __init__(self, site, job_path, peak=0.5):
        self.site, self.job_path, self.peak = site, job_path, peak
        self.struck = 0
        self.before_blow = lambda: None
        # Or the instrument would fall silent while the kernels are compiled.
        site.prepare(default_plan("soil").setups[0].acquisition)

    def __call__(self, _):
        self.struck += 1
        self.before_blow()
        with Job(self.job_path, read_only=True) as job:
            setups = job.station(job.station_ids()[-1]).setups
        record = self.site.record(next(s for s in setups if not s.finished).setup.acquisition)
        gain = 1.8 * self.peak / record.full_scale[0]
        return played(replace(record, traces=gain * record.traces))


def assert_is_the_site(station, site):
    found, truth = station["profile"]["layers"], example_profile(site).layers
    assert len(found) == len(truth)
    for number, (layer, true) in enumerate(zip(found, truth, strict=True)):
        thickness_m = pytest.approx(true.thickness_m or 0, rel=0.1 if number else 0.03)
        assert (layer["thickness_m"] or 0) == thickness_m
        assert layer["vs_m_s"] == pytest.approx(true.vs_m_s, rel=0.1 if number else 0.02)
