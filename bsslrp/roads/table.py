"""The distances and durations between all sites, asked for a tile at a time."""

import re
import shutil
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from bsslrp.errors import InputError
from bsslrp.formats.faults import shown
from bsslrp.model.instance import Floats
from bsslrp.roads.cache import remove_abandoned
from bsslrp.roads.engine import Display, Engine, OsrmError, Point, anchors_of, not_osrm

_MOST_NEGATIVE = -100.0  # OSRM gives a little below 0 between two sites on one piece of road


class NoRoadNearError(InputError):
    """The server has found no road within its radius of a site."""

    def __init__(self, cause: OsrmError, site_id: str) -> None:
        super().__init__(f"{cause}. The site is {shown(site_id)}")
        self.site_id = site_id


@dataclass
class Table:
    """Metres and seconds from each site to each, with inf for no road; and each site's metres to a road."""

    metres: Floats
    seconds: Floats
    snaps: Floats

    def put(self, row: int, column: int, tile: Floats) -> None:
        """A tile has two layers, metres and seconds, and a last column with the origins' snaps."""
        rows, columns = slice(row, row + tile.shape[1]), slice(column, column + tile.shape[2] - 1)
        self.metres[rows, columns], self.seconds[rows, columns] = tile[:, :, :-1]
        self.snaps[rows] = tile[0, :, -1]


def ask_table(
    engine: Engine, points: Sequence[Point], ids: Sequence[str], display: Display, keep: Path | None = None
) -> Table:
    """The whole table. Tiles wait in the folder `keep` until it is done, so that a second attempt goes on."""
    size = len(points)
    table = Table(np.full((size, size), np.nan), np.full((size, size), np.nan), np.zeros(size))
    asker, shelf = _Asker(engine, points, ids), _Shelf(keep)
    try:
        first = asker.first_tile()
        if done := shelf.restore(table, first):
            display.note(
                f"Going on with an interrupted table, of which {min(done / size**2, 1):.0%} is there"
            )
        table.put(0, 0, first)
        shelf.add(0, 0, first)
        corners = [
            (row, column) for row in range(0, size, asker.step) for column in range(0, size, asker.step)
        ]
        for number, (row, column) in enumerate(corners, 1):
            if np.isnan(table.metres[row : row + asker.step, column : column + asker.step]).any():
                for tile in asker.tiles(row, column, asker.step):
                    table.put(*tile)
                    shelf.add(*tile)
            display.progress(f"Asking OSRM for the roads between {size:,} places", number / len(corners))
    except NoRoadNearError:
        shelf.clear()  # the next table will have other sites
        raise
    except InputError as error:
        if shelf.has_tiles:
            raise InputError(
                f"{error}. The tiles so far are kept, and the same command goes on from there"
            ) from error
        raise
    shelf.clear()
    np.fill_diagonal(table.metres, 0)
    np.fill_diagonal(table.seconds, 0)
    return table


class _Asker:
    """Asks for square tiles, and finds the size that the server allows."""

    def __init__(self, engine: Engine, points: Sequence[Point], ids: Sequence[str]) -> None:
        self._engine, self._points, self._ids = engine, points, ids
        self._anchors = anchors_of(points)
        self.step = min(engine.tile_size, len(points))

    def first_tile(self) -> Floats:
        while True:
            try:
                return self._ask(0, 0, self.step)
            except OsrmError as error:
                if error.code != "TooBig" or self.step == 1:
                    raise
                self.step = (self.step + 1) // 2

    def tiles(self, row: int, column: int, step: int) -> Iterator[tuple[int, int, Floats]]:
        """One tile, or its four quarters if the server refuses it.

        A tile off the diagonal has different origins and targets, so its request is longer and may exceed a
        limit.
        """
        if max(row, column) >= len(self._points):
            return
        try:
            yield row, column, self._ask(row, column, step)
        except OsrmError as error:
            if error.code != "TooBig" or step == 1:
                raise
            half = (step + 1) // 2
            for down, across in ((0, 0), (0, half), (half, 0), (half, half)):
                yield from self.tiles(row + down, column + across, half)

    def _ask(self, row: int, column: int, step: int) -> Floats:
        origins, targets = self._points[row : row + step], self._points[column : column + step]
        places = {point: at for at, point in enumerate(dict.fromkeys([*origins, *targets, *self._anchors]))}
        try:
            answer = self._engine.table(
                list(places), [places[point] for point in origins], [places[point] for point in targets]
            )
        except OsrmError as error:
            found = re.search(r"coordinate (\d{1,9})", error.message)
            if error.code == "NoSegment" and found and int(found[1]) < len(places):
                site = self._ids[self._points.index(list(places)[int(found[1])])]
                raise NoRoadNearError(error, site) from error
            raise
        return _tile(answer, len(origins), len(targets), self._engine.name)


def _tile(answer: Any, height: int, width: int, source: str) -> Floats:
    if "durations" in answer and "distances" not in answer:
        raise InputError(f"{source}: the server gives no distances; it must be OSRM 5.18 or later")
    try:
        values = np.array([list(map(list, answer[key])) for key in ("distances", "durations")], np.float64)
        waypoints = answer["sources"] if "sources" in answer else []  # noqa: SIM401 (the bindings lack `get`)
        snaps = np.array([point["distance"] for point in waypoints if "distance" in point], np.float64)
    except (KeyError, TypeError, ValueError, OverflowError) as error:
        raise not_osrm(source, "it has no table of distances and durations") from error
    if values.shape != (2, height, width) or (values < _MOST_NEGATIVE).any() or np.isinf(values).any():
        raise not_osrm(source, f"expected tables of {height} by {width} distances and durations")
    tile = np.zeros((2, height, width + 1))
    tile[:, :, :-1] = np.where(np.isnan(values).any(axis=0), np.inf, np.maximum(values, 0).round(1))
    tile[0, :, -1] = np.nan_to_num(snaps) if snaps.shape == (height,) else 0
    return tile


class _Shelf:
    """The tiles of an unfinished table, a file each. If they cannot be kept, the table is still made."""

    def __init__(self, folder: Path | None) -> None:
        self._folder, self.has_tiles = folder, False

    def restore(self, table: Table, first: Floats) -> int:
        """Fill in the kept tiles and count their cells, unless the server now answers from another map."""
        if self._folder is None:
            return 0
        remove_abandoned(self._folder.parent, "*")
        kept = _load(self._folder / "0-0.npy")
        if kept is None or not _agree(kept, first):
            self.clear()
            return 0
        cells = 0
        for path in self._folder.glob("*.npy"):
            if (tile := _load(path)) is not None:
                with suppress(ValueError, TypeError):
                    row, column = map(int, path.stem.split("-"))
                    table.put(row, column, tile)
                    cells += tile[0, :, :-1].size
        return cells

    def add(self, row: int, column: int, tile: Floats) -> None:
        if self._folder is not None:
            with suppress(OSError):
                self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
                np.save(self._folder / f"{row}-{column}.npy", tile)
                self.has_tiles = True

    def clear(self) -> None:
        if self._folder is not None:
            shutil.rmtree(self._folder, ignore_errors=True)


def _load(path: Path) -> Floats | None:
    """None for a file that an interruption cut off."""
    try:
        tile: Floats = np.load(path)
    except (OSError, ValueError, EOFError):
        return None
    return tile if tile.ndim == 3 else None


def _agree(kept: Floats, fresh: Floats) -> bool:
    common = min(kept.shape[1], fresh.shape[1])
    return np.array_equal(kept[:, :common, :common], fresh[:, :common, :common])
