import shutil
from dataclasses import replace

import pytest

from sessions.analysis import analyse
from sessions.guide import StationRequest, begin_test, run_unattended
from sessions.job import Job
from sessions.plans import load_plan


@pytest.fixture
def short_plan():
    """Two spacings, forward and reverse, with three records each."""
    plan = load_plan("pavement")
    return replace(plan, setups=tuple(replace(setup, records=3) for setup in plan.setups[:4]))


@pytest.fixture
def short_request(short_plan):
    return StationRequest("sim", "asphalt", short_plan)


@pytest.fixture(scope="session")
def _analysed_job(tmp_path_factory):
    path = tmp_path_factory.mktemp("analysed") / "road.sasw"
    details = {"surface_temperature_c": 21.0}
    request = StationRequest("sim", "asphalt", name="MP 2.0", details=details, unattended=True)
    with Job(path, create=True) as job:
        with begin_test(job, request) as test:
            run_unattended(test, lambda _: None)
        analyse(job, test.station.id)
    return path


@pytest.fixture
def finished_job(_analysed_job, tmp_path):
    """A job of one whole station on asphalt, with its profile stored."""
    return shutil.copy(_analysed_job, tmp_path / "road.sasw")
