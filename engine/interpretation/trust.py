"""How much of a profile may be built upon."""

import math

from engine.profile import Profile


def trusted_depth_m(profile: Profile) -> float:
    """The resolved depth: 0 for a poor profile, and endless where none is stated, as in a log."""
    if profile.verdict == "poor":
        return 0.0
    return math.inf if profile.resolved_depth_m is None else profile.resolved_depth_m
