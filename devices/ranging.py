"""Input ranges and a trigger level that follow the blows."""

import math

import numpy as np

from engine.record import Record

HEADROOM = 2.5
"""Range over peak after a change. Blows differ by a factor of two or so."""
STEP = 4.0
WEAK, STRONG = 0.2, 0.8
"""Peaks between these fractions of the range leave it alone."""
LOWEST_LEVEL, HIGHEST_LEVEL = 0.05, 0.5
"""The trigger level, as a fraction of the range."""


class Ranging:
    """What to ask of the instrument at the next arming, in volts."""

    def __init__(self, ranges_v: list[float]) -> None:
        self.ranges_v = ranges_v
        self._above_noise_v = 0.0
        self._polarity = 1.0
        self._tapped = False

    def level_v(self, range_v: float) -> float:
        """For a trigger channel on this range. Negative: trigger on the falling slope."""
        level = min(max(self._above_noise_v, LOWEST_LEVEL * range_v), HIGHEST_LEVEL * range_v)
        return self._polarity * level

    def follow_blow(self, record: Record, trigger_channel: int) -> None:
        trace = record.traces[trigger_channel]
        # The first half of the pre-trigger is clear of the blow's onset.
        before = int(-record.start_of(trigger_channel) * record.sample_rate_hz / 2)
        noise = float(np.abs(trace[: max(before, 1)]).max())
        extreme = float(trace[np.abs(trace).argmax()])
        is_blow = abs(extreme) > 3 * noise
        self._above_noise_v = 1.5 * noise
        if is_blow:
            self._polarity = math.copysign(1.0, extreme)
        self.follow_levels(record, may_narrow=is_blow)

    def follow_taps(self, record: Record) -> None:
        """Narrowing to the quiet between taps would make every tap clip."""
        self._tapped |= bool(record.overloaded)
        self.follow_levels(record, may_narrow=not self._tapped)

    def follow_levels(self, record: Record, may_narrow: bool = True) -> None:
        for channel, range_v in enumerate(record.full_scale):
            peak = float(np.abs(record.traces[channel]).max())
            if channel in record.overloaded:
                self.ranges_v[channel] = STEP * range_v
            elif peak > STRONG * range_v or (may_narrow and peak < WEAK * range_v):
                self.ranges_v[channel] = max(HEADROOM * peak, range_v / STEP**2)

    def follow_source(self, was_nearest_first: list[int], nearest_first: list[int]) -> None:
        """With the source at the other end, the far receiver needs the near one's range."""
        if sorted(was_nearest_first) == sorted(nearest_first):
            ranges_v = [self.ranges_v[channel] for channel in was_nearest_first]
            for channel, range_v in zip(nearest_first, ranges_v, strict=True):
                self.ranges_v[channel] = range_v

    def desensitize(self, trigger_channel: int) -> None:
        """The trigger fired before anyone was asked to strike."""
        range_v = self.ranges_v[trigger_channel]
        self._above_noise_v = STEP * abs(self.level_v(range_v))
        if self._above_noise_v > HIGHEST_LEVEL * range_v:
            self.ranges_v[trigger_channel] = STEP * range_v

    def sensitize(self) -> None:
        """No blow has reached the trigger level."""
        self.ranges_v = [range_v / STEP for range_v in self.ranges_v]
        self._above_noise_v /= STEP
