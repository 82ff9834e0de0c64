"""Compare an instance's matrices with the straight lines between its sites.

No road is shorter than the straight line, and few are many times longer. A matrix in which most roads are too
short or too long is in another unit, or belongs to other sites.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from bsslrp.errors import InputError
from bsslrp.formats.matrices.units import NAMES, OPTIONS, SIZES, written_in
from bsslrp.formats.overrides import Overrides, flag
from bsslrp.model.geometry import Sites, in_blocks
from bsslrp.model.instance import EARTH_RADIUS, Floats, Instance

_SAMPLE_SITES = 300
_MOST_SITES_IN_FULL = 2_000
_MAX_NAMED = 5
_SHORTEST_LINE = 0.2  # kilometres; nearer sites may well share one place on the road
# A routing service moves each site to the nearest road, so a road can be shorter than the line between the
# sites. These are the usual and the worst shortfall in real tables, in kilometres.
_SNAP, _FAR_SNAP = 0.4, 2.0
_BOTH_SNAPS = 10.0  # the most by which `bsslrp roads` lets two sites be moved together
_WITNESSES = 30  # sites

# The median ratio of road to straight line has a usual value, and bounds within which it is plausible. A
# duration counts as the distance that it takes at `_SPEED`, so its bounds are 300 and 2 kilometres an hour
# along the straight line.
_SPEED = 30.0
_USUAL = {"distance": 1.35, "duration": 1.0}
_BOUNDS = {"distance": (0.9, 12.0), "duration": (0.1, 15.0)}
_NEVER = 100.0  # From this ratio on, a matrix is refused even if a flag states its unit.
_MOST_IMPOSSIBLE = 0.15  # If a larger share of the roads is impossible, the whole matrix is wrong.


def kilometres_between(origins: Floats, targets: Floats) -> Floats:
    """Great-circle distances between points of longitude and latitude, which broadcast."""
    start, end = np.radians(origins), np.radians(targets)
    halves = np.sin((end - start) / 2) ** 2
    chord = halves[..., 1] + np.cos(start[..., 1]) * np.cos(end[..., 1]) * halves[..., 0]
    result: Floats = 2 * EARTH_RADIUS * np.arcsin(np.sqrt(np.clip(chord, 0, 1)))
    return result


def kilometres_per_unit(instance: Instance) -> float:
    """The length of a geographic instance's unit, which a file may state through its earth_radius alone."""
    if instance.unit in SIZES["distance"]:
        return SIZES["distance"][instance.unit] / 1000
    return EARTH_RADIUS / instance.earth_radius


def hold_against_lines(instance: Instance, overrides: Overrides, *, refuse: bool = False) -> Instance:
    """The instance with a warning for each doubt about its matrices.

    A matrix that is wrong throughout is refused if it comes from a flag, or with `refuse`. One inside an
    instance file only gets a warning, since there the coordinates may serve nothing but the pictures.
    """
    if instance.coordinates is None:
        return instance
    doubts: list[str] = []
    for kind in ("distance", "duration") if instance.geographic else ("distance",):
        if (matrix := getattr(instance, f"{kind}_matrix")) is not None:
            path = overrides.get(f"{kind}_matrix")
            # Every command opens an instance file again, so a large one is only sampled for single roads.
            stride = (
                1 if path or refuse or len(matrix) <= _MOST_SITES_IN_FULL else len(matrix) // _SAMPLE_SITES
            )
            flagged = overrides.get(OPTIONS[kind])
            check = _Check(instance, instance.coordinates, kind, matrix, path, flagged, stride)
            for text, is_sure in check.findings():
                message = f"{path or f'{kind}_matrix'}: {text}"
                if is_sure and (path or (refuse and instance.geographic)):
                    raise InputError(message)
                doubts.append(f"warning: {message}")
    doubts = [doubt for doubt in doubts if doubt not in instance.notes]
    return replace(instance, notes=(*instance.notes, *doubts)) if doubts else instance


def _directions(points: Floats) -> Floats:
    """Unit vectors from the earth's centre."""
    lon, lat = np.radians(points).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


@dataclass
class _Check:
    """One matrix. Lengths are compared in kilometres, or for x and y as they stand."""

    instance: Instance
    points: Floats
    kind: str
    matrix: Floats
    path: object
    flagged: str | None
    stride: int  # single roads are tested from every so many sites

    def findings(self) -> Iterator[tuple[str, bool]]:
        """What is wrong, each with whether it is sure enough to refuse the matrix."""
        size = len(self.points)
        sample = np.unique(np.linspace(0, size - 1, _SAMPLE_SITES).astype(np.int64))
        roads, lines = self._roads_and_lines(sample[:, None], sample)
        usable = np.isfinite(roads) & (lines > (_SHORTEST_LINE if self.instance.geographic else 0))
        if not usable.any():
            return
        ratio = float(np.median(roads[usable] / lines[usable]))
        low, high = _BOUNDS[self.kind]
        if low <= ratio <= high:
            yield from self._single_roads()
        elif self.instance.geographic:
            # With few sites, most roads may really go round a river or a mountain. So long roads are accepted
            # if a flag states the unit.
            is_vouched = self.flagged is not None and high < ratio < _NEVER
            is_near = ratio < low and np.median(lines[usable] - roads[usable]) < _SNAP / 2
            yield self._throughout(ratio), not (is_vouched or is_near)
        elif not low / 2 <= ratio <= high:
            yield from self._in_the_plane(ratio, float(np.median(lines[usable])))

    def _roads_and_lines(self, origins: Sites, targets: Sites) -> tuple[Floats, Floats]:
        """From a column of origins to a row of targets."""
        roads, start, end = self.matrix[origins, targets], self.points[origins], self.points[targets]
        if not self.instance.geographic:
            return roads, np.linalg.norm(end - start, axis=-1)
        cosines = _directions(start[:, 0]) @ _directions(end).T  # far quicker than the haversine
        return roads * self._kilometres_per_unit(), EARTH_RADIUS * np.arccos(np.clip(cosines, -1, 1))

    def _kilometres_per_unit(self) -> float:
        if self.kind == "duration":
            return _SPEED / 60
        return kilometres_per_unit(self.instance)

    def _in_the_plane(self, ratio: float, line: float) -> Iterator[tuple[str, bool]]:
        """x and y may be in another unit than the roads. The range shows which of the two the user means."""
        reach = max(vehicle.range for vehicle in self.instance.vehicles)
        fits_lines = ratio == 0 or (
            0 < reach < math.inf and abs(math.log(reach / line)) < abs(math.log(reach / line / ratio))
        )
        is_far = not 1 / 30 < ratio < 30
        if fits_lines or (self.path and not self.flagged):
            hint = "" if fits_lines else " That is right only if x and y are in another unit than the range."
            yield f"{self._throughout(ratio)}.{hint}", fits_lines and is_far and not self.flagged

    def _throughout(self, ratio: float) -> str:
        way = "short" if ratio < 1 else "long"
        if ratio == 0:
            return f"the {self.kind}s are far shorter than the straight lines: most of them are 0"
        if self.kind == "distance":
            found = f"the usual road is {ratio:.4g} times the straight line between its sites"
        else:
            found = f"they mean a usual speed of {_SPEED / ratio:.3g} km/h along the straight lines"
        return f"the {self.kind}s are far too {way} throughout: {found}. {self._remedy(ratio)}"

    def _remedy(self, ratio: float) -> str:
        """Name the unit under which the matrix would look most usual."""
        sizes, option = SIZES[self.kind], flag(OPTIONS[self.kind])
        wanted = (self.instance.unit or "km") if self.kind == "distance" else "min"
        taken = self.flagged or written_in(self.instance.notes, self.path, self.kind) or wanted
        ratios = {unit: ratio * size / sizes.get(taken, 1000) for unit, size in sizes.items() if unit != "ft"}
        likely = min(ratios, key=lambda unit: abs(math.log(ratios[unit] / _USUAL[self.kind])))
        low, high = _BOUNDS[self.kind]
        if likely == taken or not low <= ratios[likely] <= high:
            vouch = f"; if they are right, say so with {option} {taken}" if high < ratio < _NEVER else ""
            return f"Check their unit and the sites' coordinates{vouch if self.path else ''}"
        if not self.path:
            return f"They look like {NAMES[likely]}, but must be {NAMES.get(wanted, wanted)}"
        also = ", or --distance-unit mi if the range is in miles too" if likely == "mi" != wanted else ""
        return f"They look like {NAMES[likely]}: give {option} {likely}{also}"

    def _single_roads(self) -> Iterator[tuple[str, bool]]:
        # Roads that are only a little too short are reported only if they are many, since a few come from
        # sites that lie far from any road.
        for snap in (_SNAP, _FAR_SNAP):
            total, counts, named = self._impossible(snap)
            if not total:
                return
            text, is_sure = self._describe(total, counts, named)
            if is_sure or snap == _FAR_SNAP:
                yield text, is_sure
                return

    def _impossible(self, snap: float) -> tuple[int, Sites, list[tuple[int, int, float]]]:
        """The number of impossible roads, in all and at each site, and the worst with their lines."""
        sites = np.arange(len(self.points))
        worst: list[tuple[float, int, int, float]] = []
        counts, total = np.zeros(len(sites), dtype=np.int64), 0
        for block in in_blocks(sites[:: self.stride], len(sites)):
            roads, lines = self._roads_and_lines(block, sites)
            excess = np.where(np.isfinite(roads) & (block != sites), self._excess(roads, lines, snap), 0)
            rows, columns = np.nonzero(excess > 0)
            if not self.path and self.instance.geographic:
                kept = ~self._are_snapped(block[rows, 0], columns, lines[rows, columns])
                rows, columns = rows[kept], columns[kept]
            total += len(rows)
            counts += np.bincount(np.r_[block[rows, 0], columns], minlength=len(sites))
            for at in np.argsort(-excess[rows, columns], kind="stable")[:_MAX_NAMED]:
                cell = rows[at], columns[at]
                worst.append((-excess[cell], int(block[cell[0], 0]), int(cell[1]), lines[cell]))
        return total, counts, [found[1:] for found in sorted(worst)[:_MAX_NAMED]]

    def _are_snapped(self, origins: Sites, targets: Sites, lines: Floats) -> NDArray[np.bool_]:
        """Whether the roads to other sites bear out that two sites were moved so close together.

        A mistyped cell lacks that support. In an instance file such a move is no news, since whoever made the
        file has been told of it.
        """
        scale, matrix = self._kilometres_per_unit(), self.matrix
        others = np.unique(np.linspace(0, len(matrix) - 1, _WITNESSES).astype(np.int64))
        with np.errstate(invalid="ignore"):  # Where neither has a road, they do not differ.
            apart = np.nan_to_num(abs(matrix[origins[:, None], others] - matrix[targets[:, None], others]))
        roads = scale * matrix[origins, targets]
        is_borne_out = scale * np.median(apart, axis=1) <= 2 * roads + _SNAP
        return np.asarray(is_borne_out & (roads < lines) & (lines < roads + _BOTH_SNAPS))

    def _excess(self, roads: Floats, lines: Floats, snap: float) -> Floats:
        """By how much each road is impossible; 0 or less where it is possible."""
        if not self.instance.geographic:  # Flat coordinates are often rough, and their distances rounded.
            return 0.5 * lines - 0.5 - roads
        if self.kind == "duration":
            return np.maximum(0.1 * (lines - _SNAP - snap) - roads, roads - 50 * lines - 200)
        slack = np.where(roads > 0, snap, 2 * _SNAP)
        return np.maximum(0.9 * lines - slack - roads, roads - 30 * lines - 150)

    def _describe(self, total: int, counts: Sites, named: list[tuple[int, int, float]]) -> tuple[str, bool]:
        ids, size = self.instance.ids, len(counts)
        is_duration = self.kind == "duration"
        per_unit = self._kilometres_per_unit() if self.instance.geographic and not is_duration else 1
        minutes, kilometres = (" minutes", " km") if is_duration else ("", "")
        examples = "; ".join(
            f"{ids[origin]} to {ids[target]} is {self.matrix[origin, target]:.6g}{minutes} "
            f"for a straight line of {line / per_unit:.4g}{kilometres}"
            for origin, target, line in named
        )
        text = f"{'at least ' * (self.stride > 1)}{total:,} of the {self.kind}s cannot be right: {examples}. "
        if size > 3 and counts.max() >= max(0.8 * total, size - 1):
            return (
                f"{text}Most of them touch {ids[counts.argmax()]}; check its coordinates",
                False,
            )
        if size >= 8 and total - counts.max() > _MOST_IMPOSSIBLE * (size - 1) * (size - 2):
            advice = f"So many suggest another order of the sites, or another {flag(OPTIONS[self.kind])}"
            return text + advice, self.instance.geographic
        return f"{text}Where there is no road, leave the cell empty or null", False
