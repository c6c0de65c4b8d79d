"""Surface flexibility of layered ground by stiffness condensation (Kausel and Roesset, 1981).

A layer's 4x4 stiffness is held as two symmetric 2x2 matrices, S and A, for motion that is
symmetric and antisymmetric about its mid-plane. Each has the form of the half-space's matrix, and
only decaying exponentials appear. Every loop runs over a block of wavenumbers whose real and
imaginary parts lie in separate runs of a flat buffer, which lets it use vector instructions.
"""

import cmath
import math

import numpy as np

from engine.arrays import ComplexArray, FloatArray, IntArray
from engine.compiled import inlined, kernel
from engine.layer_table import DAMPING, DENSITY, STATED_HZ, THICKNESS, VP_OVER_VS, VS
from engine.wavefield._arithmetic import decay, reciprocal, root, scaled

BLOCK = 168
_SLOT = 2 * BLOCK


@inlined
def _get(buffer: FloatArray, slot: int, i: int) -> complex:
    return complex(buffer[slot * _SLOT + i], buffer[slot * _SLOT + BLOCK + i])


@inlined
def _put(buffer: FloatArray, slot: int, i: int, value: complex) -> None:
    buffer[slot * _SLOT + i] = value.real
    buffer[slot * _SLOT + BLOCK + i] = value.imag


@kernel
def _shear_velocity(layer: FloatArray, omega: complex) -> complex:
    if layer[STATED_HZ] == 0:
        return complex(layer[VS] * cmath.sqrt(complex(1.0, 2.0 * layer[DAMPING])))
    # Constant Q (Kjartansson, 1979), scaled so that Vs is the phase velocity where it is stated.
    gamma = math.atan(2.0 * layer[DAMPING]) / math.pi
    growth = cmath.exp(gamma * cmath.log(1j * omega / (2 * math.pi * layer[STATED_HZ])))
    return complex(layer[VS] * math.cos(math.pi * gamma / 2) * growth)


@kernel
def _stiffness(
    layer: FloatArray, is_half_space: bool, omega: complex, k: FloatArray, out: FloatArray
) -> None:
    """Slots 0-2: xx, xz and zz of S / 2, or of the half-space. Slots 3-5: those of A / 2."""
    vs = _shear_velocity(layer, omega)
    shear = scaled(vs * vs, layer[DENSITY])
    inertia = scaled(omega * omega, layer[DENSITY])
    ks2 = inertia * reciprocal(shear)
    kp2 = scaled(ks2, 1.0 / layer[VP_OVER_VS] ** 2)
    if is_half_space:
        for i in range(len(k)):
            k2 = k[i] * k[i]
            alpha, beta = root(k2 - kp2), root(k2 - ks2)
            factor = inertia * reciprocal(k2 - alpha * beta)
            _put(out, 0, i, factor * alpha)
            _put(out, 1, i, scaled(factor - scaled(shear, 2.0), k[i]))
            _put(out, 2, i, factor * beta)
        return
    thickness = layer[THICKNESS]
    inertia = scaled(inertia, 0.5)
    # Three short loops in place of one long one: each keeps its values in registers.
    for i in range(len(k)):
        _put(out, 0, i, root(k[i] * k[i] - kp2))
        _put(out, 1, i, root(k[i] * k[i] - ks2))
    for i in range(len(k)):
        _put(out, 2, i, decay(scaled(_get(out, 0, i), thickness)))
        _put(out, 3, i, decay(scaled(_get(out, 1, i), thickness)))
    for i in range(len(k)):
        alpha, beta = _get(out, 0, i), _get(out, 1, i)
        p, s = _get(out, 2, i), _get(out, 3, i)
        even, odd = p * s + 1.0, p - s
        plus_plus, minus_minus = even + (p + s), even - (p + s)
        plus_minus, minus_plus = (2.0 - even) + odd, (2.0 - even) - odd
        k2, both = k[i] * k[i], alpha * beta
        symmetric = inertia * reciprocal(scaled(plus_minus, k2) - both * minus_plus)
        antisymmetric = inertia * reciprocal(scaled(minus_plus, k2) - both * plus_minus)
        _put(out, 0, i, symmetric * alpha * minus_minus)
        _put(out, 1, i, scaled(symmetric * plus_minus - shear, k[i]))
        _put(out, 2, i, symmetric * beta * plus_plus)
        _put(out, 3, i, antisymmetric * alpha * plus_plus)
        _put(out, 4, i, scaled(antisymmetric * minus_plus - shear, k[i]))
        _put(out, 5, i, antisymmetric * beta * minus_minus)


@kernel
def _condense(layer: FloatArray, ground: FloatArray, count: int) -> None:
    """Put a layer on the ground: Z becomes P - M (P + Z')^-1 M, with P, M = (S +- A) / 2.

    Z' is Z mirrored top to bottom. Slots 6-9 of the layer keep (P + Z')^-1 M for the way down.
    """
    for i in range(count):
        sxx, sxz, szz = _get(layer, 0, i), _get(layer, 1, i), _get(layer, 2, i)
        axx, axz, azz = _get(layer, 3, i), _get(layer, 4, i), _get(layer, 5, i)
        pxx, pxz, pzz = sxx + axx, sxz + axz, szz + azz
        mxx, mxz, mzz = sxx - axx, sxz - axz, szz - azz
        bxx, bxz = pxx + _get(ground, 0, i), pxz - _get(ground, 1, i)
        bzz = pzz + _get(ground, 2, i)
        inverse = reciprocal(bxx * bzz - bxz * bxz)
        bxx, bxz, bzz = bxx * inverse, bxz * inverse, bzz * inverse
        txx, txz = bzz * mxx - bxz * mxz, bzz * mxz - bxz * mzz
        tzx, tzz = bxx * mxz - bxz * mxx, bxx * mzz - bxz * mxz
        _put(layer, 6, i, txx)
        _put(layer, 7, i, txz)
        _put(layer, 8, i, tzx)
        _put(layer, 9, i, tzz)
        _put(ground, 0, i, pxx - mxx * txx - mxz * tzx)
        _put(ground, 1, i, pxz - mxx * txz - mxz * tzz)
        _put(ground, 2, i, pzz - mxz * txz - mzz * tzz)


@kernel
def _load_surface(ground: FloatArray, motion: FloatArray, count: int) -> None:
    """Slots 0 and 1 of `motion`: vertical and horizontal motion under a unit vertical load."""
    for i in range(count):
        xx, xz = _get(ground, 0, i), _get(ground, 1, i)
        inverse = reciprocal(xx * _get(ground, 2, i) - xz * xz)
        _put(motion, 0, i, xx * inverse)
        _put(motion, 1, i, -xz * inverse)


@kernel
def _descend(layer: FloatArray, is_half_space: bool, motion: FloatArray, count: int) -> None:
    """Carry the motion to the layer's base; slots 6-11 get what multiplies slots 0-5 in u'Ku."""
    if is_half_space:
        for i in range(count):
            z, x = _get(motion, 0, i), _get(motion, 1, i)
            _put(layer, 6, i, x * x)
            _put(layer, 7, i, scaled(x * z, 2.0))
            _put(layer, 8, i, z * z)
        return
    for i in range(count):
        z, x = _get(motion, 0, i), _get(motion, 1, i)
        base_x = -(_get(layer, 6, i) * x + _get(layer, 7, i) * z)
        base_z = _get(layer, 8, i) * x + _get(layer, 9, i) * z
        sx, sz, ax, az = x + base_x, z - base_z, x - base_x, z + base_z
        _put(layer, 6, i, sx * sx)
        _put(layer, 7, i, scaled(sx * sz, 2.0))
        _put(layer, 8, i, sz * sz)
        _put(layer, 9, i, ax * ax)
        _put(layer, 10, i, scaled(ax * az, 2.0))
        _put(layer, 11, i, az * az)
        _put(motion, 0, i, base_z)
        _put(motion, 1, i, base_x)


@kernel
def _flexibility_change(
    layer: FloatArray, is_half_space: bool, new: FloatArray, count: int
) -> None:
    """By reciprocity a small change dK of one layer changes the flexibility by -u' dK u.

    `new` comes with the changed stiffness, and leaves with that change in slot 0.
    """
    for i in range(count):
        change = (_get(layer, 0, i) - _get(new, 0, i)) * _get(layer, 6, i)
        change += (_get(layer, 1, i) - _get(new, 1, i)) * _get(layer, 7, i)
        change += (_get(layer, 2, i) - _get(new, 2, i)) * _get(layer, 8, i)
        _put(new, 0, i, change)
    if is_half_space:
        return
    for i in range(count):
        change = (_get(layer, 3, i) - _get(new, 3, i)) * _get(layer, 9, i)
        change += (_get(layer, 4, i) - _get(new, 4, i)) * _get(layer, 10, i)
        change += (_get(layer, 5, i) - _get(new, 5, i)) * _get(layer, 11, i)
        _put(new, 0, i, _get(new, 0, i) + change)


@kernel
def _transform(
    values: FloatArray, weights: FloatArray, first: int, rows: IntArray, out: ComplexArray
) -> None:
    """Add this block's share of the Hankel transform of slot 0, for one frequency's rows."""
    for row in range(rows[0], rows[1]):
        block = weights[row, first : first + BLOCK]
        real, imaginary = 0.0, 0.0
        for i in range(len(block)):
            real += block[i] * values[i]
            imaginary += block[i] * values[BLOCK + i]
        out[row] += complex(real, imaginary)


@kernel
def surface_response(
    table: FloatArray,
    changed: FloatArray,
    changed_layer: IntArray,
    omega: ComplexArray,
    slowness: FloatArray,
    weights: FloatArray,
    first_row: IntArray,
) -> ComplexArray:
    """Row 0: the response. Row n: its change if layer changed_layer[n - 1] were changed[n - 1]."""
    last = len(table) - 1
    out = np.zeros((1 + len(changed), len(weights)), dtype=np.complex128)
    layers = np.empty((len(table), 12 * _SLOT))
    ground, motion, scratch = np.empty(3 * _SLOT), np.empty(2 * _SLOT), np.empty(6 * _SLOT)
    wavenumbers = np.empty(BLOCK)
    for f in range(len(omega)):
        rows = first_row[f : f + 2]
        for first in range(0, len(slowness), BLOCK):
            count = min(BLOCK, len(slowness) - first)
            k = wavenumbers[:count]
            for i in range(count):
                k[i] = omega[f].real * slowness[first + i]
            for n in range(last + 1):
                _stiffness(table[n], n == last, omega[f], k, layers[n])
            for i in range(3 * _SLOT):
                ground[i] = layers[last, i]
            for n in range(last - 1, -1, -1):
                _condense(layers[n], ground, count)
            _load_surface(ground, motion, count)
            _transform(motion, weights, first, rows, out[0])
            if len(changed) == 0:
                continue
            for n in range(last + 1):
                _descend(layers[n], n == last, motion, count)
            for c in range(len(changed)):
                n = changed_layer[c]
                _stiffness(changed[c], n == last, omega[f], k, scratch)
                _flexibility_change(layers[n], n == last, scratch, count)
                _transform(scratch, weights, first, rows, out[1 + c])
    return out
