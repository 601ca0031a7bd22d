"""The sums behind experimental variograms."""

import numpy as np
from numba import types

from ..arrays import Floats, Ints
from .lanes import WIDTH as W
from .lanes import array, at_most, kernel, load, maximum, output, sqrt, store

# The columns of a direction's row: its axis, or for FLAT the level plane; then its limits.
FLAT, COSINE, BANDWIDTH, LAG = range(3, 7)
_I = types.intp


@kernel(array(2), array(2), array(2), types.boolean, _I, array(1, _I), _I, _I, array(2), types.float64, output(5))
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
    sums: Floats,  # [direction, class, pairs | lengths | products, variable, variable in whole eights]
) -> None:
    """Fills the upper triangles. Without gaps, only the first entry of the pairs and lengths."""
    count, width, classes = points.shape[1], values.shape[1], sums.shape[1]
    lengths, scaled = np.zeros(block), np.zeros((len(directions), block))
    chosen, increments, both = np.zeros(block + 1, np.uintp), np.zeros(width), np.zeros(width)
    plane = variables * width
    for other in others:
        for tail in range(first, min(first + block, len(values))):
            for n in range(0, block, W):
                at = other + n
                dx, dy, dz = (
                    load(points, at) - points[0, tail],
                    load(points, count + at) - points[1, tail],
                    load(points, 2 * count + at) - points[2, tail],
                )
                square = dx * dx + dy * dy + dz * dz
                length = sqrt(square)
                store(lengths, n, length)
                for d in range(len(directions)):
                    along = dx * directions[d, 0] + dy * directions[d, 1] + dz * directions[d, 2]
                    along = square - dz * dz if directions[d, FLAT] else along * along
                    inside = at_most(square * directions[d, COSINE], along) * at_most(
                        square - along, directions[d, BANDWIDTH]
                    )
                    steps = maximum(length * (1 / directions[d, LAG]) - on_bound, 1e-9)
                    store(scaled, d * block + n, steps * inside * at_most(steps, classes) * at_most(1e-300, square))
            for d in range(len(directions)):
                found = np.uintp(0)
                for n in range(tail - other + 1 if other == first else 0, block):
                    chosen[found] = n
                    found += np.uintp(scaled[d, np.uintp(n)] > 0)
                for near in chosen[:found]:
                    head, base = other + np.intp(near), (d * classes + int(np.ceil(scaled[d, near])) - 1) * 3 * plane
                    for v in range(0, width, W):
                        pair = (
                            load(known, tail * width + v) * load(known, head * width + v)
                            if has_gaps
                            else load(known, v)
                        )
                        store(both, v, pair)
                        store(increments, v, (load(values, head * width + v) - load(values, tail * width + v)) * pair)
                    for v in range(0, width, W):
                        step, pair = load(increments, v), load(both, v)
                        for i in range(min(v + W, variables)):
                            at = base + 2 * plane + i * width + v
                            store(sums, at, load(sums, at) + step * increments[np.uintp(i)])
                        for i in range(min(v + W, variables) if has_gaps else v == 0):
                            at, share = base + i * width + v, pair * both[np.uintp(i)]
                            store(sums, at, load(sums, at) + share)
                            store(sums, at + plane, load(sums, at + plane) + share * lengths[near])
