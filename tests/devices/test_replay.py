import numpy as np
import pytest

from devices.digitizer import Acquisition, DeviceError
from devices.replay import OutOfRecordsError, Replay
from engine.record import Geometry, Record

ACQUISITION = Acquisition(Geometry(0, (1, 2)), 500, 0.8)


class Listed:
    def __init__(self, *records):
        self.records = list(records)

    def next_record(self, acquisition):
        if not self.records:
            raise OutOfRecordsError("no more")
        return self.records.pop(0)


def test_each_record_comes_once_and_survives_arming_again():
    record = Record(np.ones((2, 8)), 1000)
    replay = Replay(Listed(None, record))
    assert replay.configure(ACQUISITION) == ACQUISITION
    replay.arm()
    assert not replay.wait(0)
    assert replay.wait(0)
    replay.arm()
    assert replay.wait(0)
    assert replay.read() is record
    with pytest.raises(DeviceError, match="No record is ready"):
        replay.read()
    with pytest.raises(OutOfRecordsError):
        replay.wait(0)


def test_it_must_be_configured_first():
    with pytest.raises(DeviceError, match="Configure"):
        Replay(Listed()).arm()
