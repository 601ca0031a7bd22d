"""The sums behind experimental variograms."""

import numpy as np
from numba import types

from ..arrays import Floats, Ints
from .lanes import WIDTH as W
from .lanes import (
    aligned,
    array,
    at_most,
    bits,
    inlined,
    kernel,
    load,
    lowest_bit,
    maximum,
    output,
    spread,
    sqrt,
    store,
)

# The columns of a direction's row: its axis, or for FLAT the level plane; then its limits.
FLAT, COSINE, BANDWIDTH, LAG = range(3, 7)
RUN = 64  # heads at a time: one for each bit of a whole number
BATCH = 64  # pairs of one class wait until there are so many, so that their sums stay in registers
_I, _U = types.intp, np.uintp


@inlined
def _add_products(left: Floats, right: Floats, count: int, variables: int, sums: Floats) -> None:
    """sums += left' right, on and below the diagonal."""
    width = len(sums)
    for v in range(0, width, W):
        for i in range(v, variables, 4):
            a = b = c = d = spread(0.0)
            for row in range(0, count * width, width):
                x, at = load(right, row + v), _U(row + i)
                a, b = a + x * left[at], b + x * left[at + _U(1)]
                c, d = c + x * left[at + _U(2)], d + x * left[at + _U(3)]
            for n, total in enumerate((a, b, c, d)):
                store(sums, (i + n) * width + v, load(sums, (i + n) * width + v) + total)


@kernel(array(2), array(2), types.boolean, _I, array(2, _I), array(1), _I, output(1), output(3))
def _add_batch(
    values: Floats,
    known: Floats,
    has_gaps: bool,
    variables: int,
    ends: Ints,
    lengths: Floats,
    count: int,
    scratch: Floats,
    sums: Floats,
) -> None:
    width = values.shape[1]
    steps, both, by_length = scratch, scratch[BATCH * width :], scratch[2 * BATCH * width :]
    for n in range(count):
        tail, head, row = ends[_U(n), 0] * width, ends[_U(n), 1] * width, n * width
        for v in range(0, width, W):
            step = load(values, head + v) - load(values, tail + v)
            if has_gaps:
                pair = load(known, tail + v) * load(known, head + v)
                step *= pair
                store(both, row + v, pair)
                store(by_length, row + v, pair * lengths[_U(n)])
            store(steps, row + v, step)
    _add_products(steps, steps, count, variables, sums[2])
    if has_gaps:
        _add_products(both, both, count, variables, sums[0])
        _add_products(both, by_length, count, variables, sums[1])
    else:
        sums[0, 0, 0] += count
        sums[1, 0, 0] += lengths[:count].sum()


@kernel(array(2), array(2), array(2), types.boolean, _I, array(1, _I), _I, _I, array(2), types.float64, output(4))
def add_pairs(
    points: Floats,  # [axis, sample], in whole blocks; the filling lies far away
    values: Floats,  # [sample, variable], in whole eights, with 0 where missing
    known: Floats,
    has_gaps: bool,
    first: int,  # the block whose samples are the tails
    others: Ints,  # the blocks of heads
    block: int,
    variables: int,
    directions: Floats,
    on_bound: float,
    sums: Floats,  # [direction and class, pairs | lengths | products, variable, variable], in whole eights
) -> None:
    """Fills the lower triangles. Without gaps, only the first entry of the pairs and lengths."""
    count, classes, scratch = points.shape[1], len(sums) // len(directions), aligned(3 * BATCH * values.shape[1])
    xs, ys, zs, squares, lengths, scaled = (
        aligned(RUN),
        aligned(RUN),
        aligned(RUN),
        aligned(RUN),
        aligned(RUN),
        aligned(RUN),
    )
    waiting = np.zeros(len(sums), _I)
    ends, spans = np.empty((len(sums), BATCH, 2), _I), np.empty((len(sums), BATCH))
    for other in others:
        for start in range(other, other + block, RUN):
            for tail in range(first, min(first + block, len(values), start + RUN - 1)):
                for n in range(0, RUN, W):
                    dx = load(points, start + n) - points[0, tail]
                    dy = load(points, count + start + n) - points[1, tail]
                    dz = load(points, 2 * count + start + n) - points[2, tail]
                    square = dx * dx + dy * dy + dz * dz
                    for kept, lanes in ((xs, dx), (ys, dy), (zs, dz), (squares, square), (lengths, sqrt(square))):
                        store(kept, n, lanes)
                for d in range(len(directions)):
                    x, y, z, flat = directions[d, 0], directions[d, 1], directions[d, 2], directions[d, FLAT]
                    cosine, band, inverse = directions[d, COSINE], directions[d, BANDWIDTH], 1 / directions[d, LAG]
                    chosen = _U(0)
                    for n in range(0, RUN, W):
                        dz, square = load(zs, n), load(squares, n)
                        along = load(xs, n) * x + load(ys, n) * y + dz * z
                        along = square - dz * dz if flat else along * along
                        steps = maximum(load(lengths, n) * inverse - on_bound, 1e-9)
                        store(scaled, n, steps)
                        inside = bits(at_most(square * cosine, along)) & bits(at_most(square - along, band))
                        chosen |= (inside & bits(at_most(steps, classes)) & bits(at_most(1e-300, square))) << _U(n)
                    if tail >= start:  # each pair once
                        chosen &= ~_U(1) << _U(tail - start)
                    while chosen:
                        near, chosen = lowest_bit(chosen), chosen & (chosen - _U(1))
                        k = _U(d * classes + int(np.ceil(scaled[near])) - 1)
                        at = _U(waiting[k])
                        ends[k, at, 0], ends[k, at, 1], spans[k, at] = tail, start + _I(near), lengths[near]
                        waiting[k] += 1
                        if waiting[k] == BATCH:
                            _add_batch(values, known, has_gaps, variables, ends[k], spans[k], BATCH, scratch, sums[k])
                            waiting[k] = 0
    for slot in np.flatnonzero(waiting):
        _add_batch(values, known, has_gaps, variables, ends[slot], spans[slot], waiting[slot], scratch, sums[slot])
