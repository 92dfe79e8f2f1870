"""A satellite receiver gives other coordinates each time. Fixes that lie close together are one position."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from linefield.campaign.measurements import Measurement
from linefield.findings import Finding, note
from linefield.model.route import Route
from linefield.numerics.arrays import members_of_groups
from linefield.units import Floats, Indices

_SHARE_OF_DISTANCE = 0.1
_WIDTH_RANGE_M = (1.5, 5.0)
"""The fixes of one position lie within that share of its distance from their mean, kept within this range."""


def with_fixes_merged(measurements: list[Measurement], route: Route, findings: list[Finding]) -> list[Measurement]:
    """A distance or a height that the user has stated keeps two fixes apart, however close they are."""
    alike = defaultdict(list)
    for index, m in enumerate(measurements):
        if m.fix_x_m is not None:
            stated_distance_m = None if m.from_coordinates else m.series.distance_m
            alike[m.series.height_m, stated_distance_m].append(index)
    merged = list(measurements)
    shifts_m = []
    for indices in alike.values():
        places_m = [measurements[index].series.place for index in indices]
        fixes_m, fix_of_each = np.unique(places_m, axis=0, return_inverse=True)
        positions_m = _positions_m(fixes_m, route, findings)
        moves_m = np.linalg.norm(route.points(positions_m) - route.points(fixes_m), axis=1)
        shifts_m += moves_m[moves_m > 0].tolist()
        for index, (x, y, _) in zip(indices, positions_m[fix_of_each.ravel()].tolist(), strict=True):
            series = merged[index].series._replace(distance_m=x, along_m=y)
            merged[index] = replace(merged[index], series=series)
    if shifts_m:
        findings.append(note("campaign.fixes_merged", shift_m=max(shifts_m)))
    return merged


def _positions_m(fixes_m: Floats, route: Route, findings: list[Finding]) -> Floats:
    """For each fix the mean of its cluster. A cluster that is too wide is a track, and stays as it is."""
    width_m = np.clip(_SHARE_OF_DISTANCE * np.abs(fixes_m[:, 0]), *_WIDTH_RANGE_M)
    positions_m = fixes_m.copy()
    points_m = route.points(fixes_m)
    for members in _clusters(points_m, width_m):
        mean_m = points_m[members].mean(axis=0, keepdims=True)
        if np.linalg.norm(points_m[members] - mean_m, axis=1).max() <= width_m[members].min():
            positions_m[members] = route.rounded(route.places(mean_m), 2)
        else:
            findings.append(note("campaign.fixes_apart", count=len(members)))
    return positions_m


def _clusters(fixes_m: Floats, width_m: Floats) -> list[Indices]:
    """The sets of several fixes in which each is within its width of another."""
    if len(fixes_m) == 1:
        return []
    from scipy.sparse import coo_array, csgraph
    from scipy.spatial import KDTree

    first, second = KDTree(fixes_m).query_pairs(width_m.max(), output_type="ndarray").T
    is_close = np.linalg.norm(fixes_m[first] - fixes_m[second], axis=1) <= np.minimum(width_m[first], width_m[second])
    links = coo_array((np.ones(is_close.sum()), (first[is_close], second[is_close])), shape=(len(fixes_m),) * 2)
    _, labels = csgraph.connected_components(links, directed=False)
    return [members for members in members_of_groups(labels.astype(np.intp)) if len(members) > 1]
