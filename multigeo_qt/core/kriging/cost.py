"""A rough forecast of an estimate's time and memory, from counts of its operations."""

from ..tiles import thread_count

# For one core of an ordinary processor.
PRODUCTS_A_SECOND = 3e10
COVARIANCES_A_SECOND = 1.5e8


def cost_of(
    targets: int, values: int, variables: int, neighbours: int | None, quantities: int, block_points: int
) -> tuple[float, float]:
    """Seconds and bytes. `neighbours` is the size of a moving neighbourhood's system, or None for all data."""
    memory = 17.0 * targets * quantities + 100.0 * values
    if neighbours is None:
        sites = values / variables
        products = values**3 / 3 + targets * quantities * min(values, 2 * sites) ** 2
        covariances = values**2 / 2 + targets * sites * block_points
        memory += 4.0 * values**2
    else:
        products = targets * neighbours**3
        covariances = targets * neighbours * (neighbours / 2 + block_points + 5)
    return (products / PRODUCTS_A_SECOND + covariances / COVARIANCES_A_SECOND) / thread_count(), memory
