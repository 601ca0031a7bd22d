"""W, the inverse of the Cholesky factor of C, so that a'C⁻¹b = (Wa)'(Wb)."""

import numpy as np

from ..arrays import Floats
from ..tiles import pulse
from .system import SMALLEST_PIVOT


class Whitener:
    """Built a block of rows at a time, so that C is never held whole and the work can be cancelled.

    W itself is not formed either: each block holds one step of the forward substitution, as a single product.
    """

    def __init__(self) -> None:
        self._blocks: list[tuple[int, int, Floats]] = []
        self.size = 0

    def extend(self, covariances: Floats) -> bool:
        """Adds values, given their covariances [all values so far and these, these]. False if C becomes singular."""
        start, stop = self.size, len(covariances)
        known = self.times(covariances[:start])
        try:
            inverse = np.tril(np.linalg.inv(np.linalg.cholesky(covariances[start:] - known.T @ known)))
        except np.linalg.LinAlgError:
            return False
        block = np.empty((stop - start, stop))
        block[:, start:] = inverse
        np.matmul(-inverse, known.T, out=block[:, :start])
        self._blocks.append((start, stop, block))
        self.size = stop
        return bool(np.abs(inverse).max() ** 2 * np.diagonal(covariances[start:]).max() < 1 / SMALLEST_PIVOT)

    def times(self, columns: Floats, zeros: int = 0) -> Floats:
        """Wx, where the first `zeros` rows of x are known to be zero."""
        result = np.array(columns, order="C")
        for start, stop, block in self._blocks:
            pulse()
            if stop > zeros:
                result[start:stop] = block[:, zeros:] @ result[zeros:stop]
        return result

    def transposed_times(self, columns: Floats) -> Floats:
        result = columns.copy()
        for start, stop, block in reversed(self._blocks):
            part = block.T @ result[start:stop]
            result[:start] += part[:start]
            result[start:stop] = part[start:]
        return result
