"""Match the labels along one side of a matrix with the sites' ids."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

from bsslrp.formats.faults import Faults, listed, shown

_PADDED = re.compile(r"([^\d]*)0*(\d+)(?:[.,]0+)?")
_NUMBERED = re.compile(r"(?i)(?:v|x|col|column|column_|var)?(\d+)(?:\.0)?")


class Labels:
    """The sites' ids, in the order of their rows."""

    def __init__(self, ids: list[str]) -> None:
        self.ids = ids
        self.index = {site_id: at for at, site_id in enumerate(ids)}
        self._spellings = {_loosely(site_id): site_id for site_id in ids}
        if len(self._spellings) < len(ids):  # some ids differ only in letter case
            self._spellings.clear()
        self._unpadded = {_unpadded(site_id): site_id for site_id in ids}

    def id_of(self, text: str) -> str:
        """The id that a label names, in any letter case; or else the label."""
        return text if text in self.index else self._spellings.get(_loosely(text), text)

    def resembles_id(self, text: str) -> bool:
        """Whether a label is an id, or one that a spreadsheet has taken for a number."""
        return _unpadded(text) in self._unpadded

    def are_positions(self, labels: Sequence[str]) -> bool:
        """Whether the labels are mere row numbers, which pandas counts from 0, and R and Excel from 1."""
        start = counting_from(labels)
        if start is None or len(labels) != len(self.ids):
            return False
        like_ids = sum(map(self.resembles_id, labels))
        return like_ids < len(labels) and (start == 0 or not like_ids or counting_from(self.ids) == 0)

    def doubt(self, labels: Sequence[str]) -> str | None:
        """A warning if labels that count from 0 can be both ids and positions, with different results."""
        if counting_from(labels) != 0 or len(labels) != len(self.ids):
            return None
        if all(self.index.get(label, at) == at for at, label in enumerate(labels)):
            return None
        if self.are_positions(labels) and counting_from(self.ids) == 1:
            return None
        taken = "positions in the list of sites" if self.are_positions(labels) else "ids"
        return f"the labels 0 to {len(labels) - 1} could be ids or positions, and are taken as {taken}"

    def match(self, place: str, labels: Iterable[str], faults: Faults, notes: list[str]) -> list[int]:
        """Where each site is among the labels."""
        position: dict[str, int] = {}
        for at, label in enumerate(labels):
            if position.setdefault(label, at) != at:
                faults.add(place, f"the id {shown(label)} is given twice")
        extra = [label for label in position if label not in self.index]
        if missing := [site_id for site_id in self.ids if site_id not in position]:
            faults.add(place, f"nothing for the sites {listed(missing)}{_explain(missing, extra)}")
        elif extra and (note := f"warning: no site has the ids {listed(extra)} of the matrix") not in notes:
            notes.append(note)
        return [position.get(site_id, 0) for site_id in self.ids]


def counting_from(labels: Sequence[str]) -> int | None:
    """0 or 1 if the labels count up from there, also as V1, V2 and so on."""
    numbers = [found[1] if (found := _NUMBERED.fullmatch(label)) else None for label in labels]
    for start in (0, 1):
        if len(labels) > 1 and numbers == [str(start + at) for at in range(len(labels))]:
            return start
    return None


def _explain(missing: list[str], extra: list[str]) -> str:
    look_alikes = {_unpadded(label): label for label in extra}
    for site_id in missing:
        if (label := look_alikes.get(_unpadded(site_id))) is not None:
            has_decimals = any(re.search(r"[.,]0+$", text) for text in (site_id, label))
            return (
                f"; the table has {shown(label)}, which differs from {shown(site_id)} only by "
                f"{'a trailing .0' if has_decimals else 'a leading zero'}. A program has taken the ids for "
                "numbers: store them as text, and write them alike in both files"
            )
    return f"; the table has {listed(extra)}, which no site has as its id" if extra else ""


def _loosely(text: str) -> str:
    return unicodedata.normalize("NFC", text.strip().casefold())


def _unpadded(text: str) -> str:
    found = _PADDED.fullmatch(loose := _loosely(text)[:200])
    return found[1] + found[2] if found else loose
