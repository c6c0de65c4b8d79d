from engine.profile import Layer, Profile


def around(value, share):
    return None if value is None or share is None else (value * (1 - share), value * (1 + share))


def layered(thicknesses, velocities, vs_doubt=0.03, thickness_doubt=0.1, **fields):
    layers = tuple(
        Layer(
            h,
            vs,
            0.33,
            2000,
            thickness_bounds_m=around(h, thickness_doubt),
            vs_bounds_m_s=around(vs, vs_doubt),
        )
        for h, vs in zip([*thicknesses, None], velocities, strict=True)
    )
    return Profile(layers, **fields)
