"""Short guided tests on the simulator."""

from dataclasses import replace

from devices.simulator import FieldConditions, SimulatedSite, Simulator, example_profile
from sessions.capture import Device
from sessions.guide import GuidedTest
from sessions.job import StationDetails
from sessions.plans import Plan, load_plan

PAVEMENT = tuple(replace(setup, records=3) for setup in load_plan("pavement").setups)
SOIL = tuple(replace(setup, records=3) for setup in load_plan("soil").setups)


def guided(job, setups=PAVEMENT[:2], site="asphalt", digitizer=Simulator, **conditions):
    details = StationDetails(f"S{len(job.station_ids()) + 1}", site)
    station_id = job.add_station(details, Plan("short", tuple(setups)))
    field = FieldConditions(**{"bad_blows": 0.0, **conditions})
    ground = SimulatedSite(example_profile(site), station_id, field)
    return GuidedTest(job, station_id, Device(digitizer(ground)))


def strike(test):
    test.arm()
    return next(filter(None, (test.poll(0) for _ in range(3))), None)


def finish_setup(test):
    setup_id = test.setup.id
    while test.setup and test.setup.id == setup_id:
        assert strike(test)
        test.accept()
