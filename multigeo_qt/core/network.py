"""The sampling network: spacing, clustering, repeated sites and declustering weights.

Points are [row, axis], in two or three dimensions. A row without coordinates takes no part, and its result is NaN.
"""

import math
from collections.abc import Callable, Sequence
from itertools import product
from typing import Any

import numpy as np

from .arrays import Bools, Floats, Ints
from .errors import MultigeoError
from .sites import distinct_places, search_tree

SIMULATED_POINTS = 50_000  # at least; the expected distance is then good to about 0.3 %
_CHUNK = 50_000


def _located(points: Floats) -> Bools:
    return np.asarray(np.isfinite(points).all(axis=1))


def _sites(points: Floats) -> tuple[Floats, Ints]:
    located = points[_located(points)]
    return distinct_places(located) if len(located) else (located, np.zeros(0, np.intp))


def _by_row(points: Floats, values: Floats) -> Floats:
    rows = np.full(len(points), np.nan)
    rows[_located(points)] = values
    return rows


def _gaps(sites: Floats) -> Floats:
    tree = search_tree(sites)
    gaps = np.empty(len(sites))
    # Asking in the tree's own order is kind to the cache.
    gaps[tree.indices] = tree.query(sites[tree.indices], k=2)[0][:, 1]
    return gaps


def _flattened(sites: Floats) -> Floats:
    """In axes of their own, less those along which they do not spread: a transect has one."""
    centred = sites - sites.mean(axis=0)
    turned = centred @ np.linalg.svd(centred, full_matrices=False)[2].T
    extent = np.ptp(turned, axis=0)
    spreads = extent > max(1e-9 * extent[0], 16 * np.spacing(np.abs(sites).max()))
    spreads[0] = True
    return np.asarray(turned[:, spreads])


def _hull(flat: Floats) -> tuple[Callable[[int], Floats], int]:
    """A seeded source of uniform points in the convex hull of centred sites, and the number of its corners."""
    from scipy.spatial import ConvexHull

    if flat.shape[1] == 1:
        facets = np.array([[flat.argmin()], [flat.argmax()]])
    else:
        facets = ConvexHull(flat / np.ptp(flat, axis=0)).simplices
    volumes = np.abs(np.linalg.det(flat[facets]))
    random = np.random.default_rng(0)

    def draw(count: int) -> Floats:
        chosen = facets[random.choice(len(facets), count, p=volumes / volumes.sum())]
        shares = random.dirichlet(np.ones(flat.shape[1] + 1), count)  # the last share is the centre's
        return np.asarray(sum(shares[:, [i]] * flat[corner] for i, corner in enumerate(chosen.T)))

    return draw, len(np.unique(facets))


def nearest_neighbour_distances(points: Floats) -> Floats:
    """From each sample to the nearest other one: zero at a repeated site, NaN for a lone sample."""
    sites, site = _sites(points)
    gaps = _gaps(sites) if len(sites) > 1 else np.full(len(sites), np.nan)
    return _by_row(points, np.where(np.bincount(site) > 1, 0.0, gaps)[site])


def clustering_index(points: Floats) -> float:
    """The Clark-Evans ratio of the distinct sites: below 1 clustered, about 1 random, about 2 on a square grid.

    The expected distance comes from simulating as many uniform points in the same area, which corrects for edges of
    any shape. The area is the convex hull, enlarged n / (n - corners) times since a hull falls short of the area that
    was sampled. NaN if every site is a corner.
    """
    sites, _ = _sites(points)
    if len(sites) < 3:
        return math.nan
    flat = _flattened(sites)
    count, axes = flat.shape
    draw, corners = _hull(flat)
    if corners == count:
        return math.nan
    repeats = math.ceil(SIMULATED_POINTS / count)
    simulated = draw(repeats * count)
    # Set far apart, all the repeats share one search.
    simulated[:, 0] += np.repeat(np.arange(repeats), count) * 3 * np.ptp(flat, axis=0).sum()
    return float(_gaps(sites).mean() / _gaps(simulated).mean() / (count / (count - corners)) ** (1 / axes))


def repeated_sites(points: Floats) -> list[Ints]:
    """The rows of each site that has more than one, in order of their first rows."""
    _, site = _sites(points)
    repeated = np.bincount(site)[site] > 1
    rows, site = np.flatnonzero(_located(points))[repeated], site[repeated]
    order = np.argsort(site, kind="stable")
    groups = np.split(rows[order], np.flatnonzero(np.diff(site[order])) + 1) if len(rows) else []
    return sorted(groups, key=lambda group: int(group[0]))


def overlap(known: Bools) -> Ints:
    """From [row, variable], the number of rows where both of two variables are known."""
    counts = np.zeros((known.shape[1],) * 2, np.intp)
    for start in range(0, len(known), _CHUNK):
        block = known[start : start + _CHUNK].astype(np.float32)  # exact at this size, and far faster than integers
        counts += (block.T @ block).astype(np.intp)
    return counts


def propose_cell(points: Floats) -> float:
    """The typical spacing in plan: that of a square grid which leaves the same median distance to the nearest site.

    The median is over the convex hull, so clusters, which cover little of it, hardly count.
    """
    sites, _ = _sites(points[:, :2])
    if len(sites) < 2:
        sites, _ = _sites(points)  # one profile
    if len(sites) < 2:
        raise MultigeoError("There are fewer than two sites, so they have no spacing.", "Use more samples.", "cell")
    flat = _flattened(sites)
    tree = search_tree(flat)
    distance, nearest = tree.query(_hull(flat)[0](20_000))
    spacing = float(np.median(distance)) * (4 if flat.shape[1] == 1 else math.sqrt(2 * math.pi))
    # Where there is a grid, its exact step gives its nodes equal weights.
    step = float(np.median(tree.query(flat[nearest], k=2)[0][:, 1]))
    return float(f"{step:.9g}" if abs(step / spacing - 1) < 0.1 else f"{spacing:.2g}")


def cell_weights(points: Floats, cell: float | Sequence[float]) -> Floats:
    """Each occupied cell has the same weight, which its samples share. `cell` is one size, or one for each axis.

    Averaged over 4 × 4 origins, or 3 × 3 × 3 in three dimensions. The weights average 1.
    """
    size, located = np.atleast_1d(np.asarray(cell, dtype=float)), points[_located(points)]
    axes = points.shape[1]
    if len(size) not in (1, axes) or not (np.isfinite(size) & (size > 0)).all():
        raise MultigeoError("The cell size is not usable.", "Give one size above zero, or one for each axis.", "cell")
    if not len(located):
        return np.full(len(points), np.nan)
    with np.errstate(over="ignore"):
        position = (located - located.min(axis=0)) / size
        counts = np.floor(position.max(axis=0)) + 2
        if counts.prod() > 2**62:
            raise MultigeoError("The cells are far too small for the area.", "Use about the samples' spacing.", "cell")
    strides = np.cumprod([1, *counts[:-1].astype(np.int64)])
    origins = 4 if axes == 2 else 3
    total = np.zeros(len(located))
    # The nudge keeps the nodes of a sampling grid off the cells' edges, where rounding would decide.
    for shift in product((np.arange(origins) + 0.5) / origins + 1e-5, repeat=axes):
        cells = (position + shift).astype(np.int64) @ strides
        if counts.prod() > 8 * len(located):
            cells = np.unique(cells, return_inverse=True)[1]
        members = np.bincount(cells)
        total += 1 / (members[cells] * np.count_nonzero(members))
    return _by_row(points, total / total.mean())


def polygon_weights(points: Floats, boundary: Any = None) -> Floats:
    """The area in plan that is nearer to a site than to any other, shared by the site's samples. They average 1.

    `boundary` is a shapely geometry; without one, the convex hull is widened by half of `propose_cell`.
    """
    import shapely

    sites, site = _sites(points[:, :2])
    if boundary is None:
        if len(sites) < 2:
            return _by_row(points[:, :2], np.ones(len(site)))
        flat = _flattened(sites)
        outer = sites[[flat.argmin(), flat.argmax()]] if flat.shape[1] == 1 else sites
        margin = propose_cell(sites) / 2
        hull = shapely.LineString(outer).convex_hull.simplify(1e-6 * margin)  # a side of no length has no mitre
        boundary = hull.buffer(margin, cap_style="square", join_style="mitre", mitre_limit=1.5)
    elif not boundary.is_valid or not boundary.area > 0:
        raise MultigeoError("The boundary crosses itself or encloses no area.", "Draw it again.", "boundary")
    elif not shapely.intersects_xy(boundary, *sites.T).any():
        remedy = "Check that the boundary and the samples have the same coordinates and units."
        raise MultigeoError("No sample lies inside the boundary.", remedy, "boundary")
    extent = np.vstack([sites, np.reshape(boundary.bounds, (2, 2))])
    centre, radius = (extent.min(axis=0) + extent.max(axis=0)) / 2, np.hypot(*np.ptp(extent, axis=0)) / 2
    sites = (sites - centre) / radius
    # Sites that all but coincide would derail the triangulation, so they are rounded together or apart.
    sites, merged = distinct_places(np.where(_gaps(sites)[:, None] < 1e-6, sites.round(6), sites))
    site = merged[site]
    areas = _voronoi_areas(sites, shapely.transform(boundary, lambda xy: (xy - centre) / radius))
    weights = (areas / np.bincount(site))[site]
    return _by_row(points[:, :2], weights / weights.mean())


def _voronoi_areas(sites: Floats, boundary: Any) -> Floats:
    """Of sites and a boundary that lie within the unit circle."""
    import shapely
    from scipy.spatial import Delaunay

    # Four far points close every polygon, and are too far to claim any of the circle.
    nodes = np.vstack([sites, 2.5 * np.array([(-1, -1), (-1, 1), (1, -1), (1, 1)])])
    triangles = Delaunay(nodes).simplices  # anticlockwise
    corners = (nodes[:, 0] + 1j * nodes[:, 1])[triangles]
    u, v = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]
    centres = corners[:, 0] + (abs(u) ** 2 * v - abs(v) ** 2 * u) / (2j * (u.conj() * v).imag)
    areas, reach = np.zeros(len(nodes)), np.zeros(len(nodes))
    for i in range(3):
        # The signed area of the corner, the middles of its two sides and the circumcentre.
        spoke, opposite = centres - corners[:, i], corners[:, i - 1] - corners[:, i - 2]
        areas += np.bincount(triangles[:, i], (spoke.conj() * opposite).imag / 4, len(nodes))
        np.maximum.at(reach, triangles[:, i], abs(spoke))

    # Only polygons that may cross the boundary are built.
    outline = shapely.multilinestrings(shapely.get_parts(shapely.boundary(shapely.get_parts(boundary.buffer(0)))))
    shapely.prepare(boundary)
    shapely.prepare(outline)
    crosses = np.zeros(len(nodes), bool)
    for start in range(0, len(sites), _CHUNK):
        part = slice(start, min(start + _CHUNK, len(sites)))
        boxes = shapely.box(*(sites[part].T - reach[part]), *(sites[part].T + reach[part]))
        crosses[part] = shapely.intersects(outline, boxes) & (reach[part] > 0)
    areas *= shapely.contains_xy(boundary, *nodes.T)
    triangle, corner = np.nonzero(crosses[triangles])
    cut, polygon = np.unique(triangles[triangle, corner], return_inverse=True)
    order = np.argsort(polygon)
    vertices = centres[triangle[order]]
    polygons = shapely.convex_hull(shapely.multipoints(np.c_[vertices.real, vertices.imag], indices=polygon[order]))
    areas[cut] = shapely.area(shapely.intersection(polygons, boundary))
    if not (reach.all() and math.isclose(areas.sum(), boundary.area, rel_tol=1e-5)):
        cause = "The sites lie too close together, for so large an area, to draw their polygons."
        raise MultigeoError(cause, "Look for a mistyped coordinate, or use cell weights.", "boundary")
    return areas[: len(sites)]
