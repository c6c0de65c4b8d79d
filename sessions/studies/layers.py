"""Two questions that every presentation of a profile must answer alike."""

from engine.profile import Profile


def is_resolved(profile: Profile, layer: int) -> bool:
    """False for a layer that lies wholly below the resolved depth."""
    depth_m = profile.resolved_depth_m
    return depth_m is None or round(float(profile.tops_m[layer]) - depth_m, 9) < 0


def is_soil(profile: Profile) -> bool:
    return profile.layers[0].material == "soil"
