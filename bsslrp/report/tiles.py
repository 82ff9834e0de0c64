"""The tile server that the page asks for a street map, once its reader says so."""

import re
from dataclasses import dataclass

from bsslrp.errors import InputError

_ADDRESS = re.compile(r"(https?://([A-Za-z0-9.-]+)(?::\d+)?)/\S*")


@dataclass(frozen=True)
class Tiles:
    url: str = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
    credit: str = "© OpenStreetMap contributors"

    def __post_init__(self) -> None:
        if not _ADDRESS.fullmatch(self.url) or not all(part in self.url for part in ("{z}", "{x}", "{y}")):
            raise InputError(
                f"--tiles {self.url}: expected an address like https://tiles.example.org/{{z}}/{{x}}/{{y}}.png"
            )

    @property
    def origin(self) -> str:
        """The one place from which the page's security policy lets it load anything."""
        return _ADDRESS.sub(r"\1", self.url)

    @property
    def host(self) -> str:
        return _ADDRESS.sub(r"\2", self.url)

    @property
    def needs_a_referrer(self) -> bool:
        """Whether the server is known to refuse a page that is not on the web."""
        return f".{self.host}".endswith((".openstreetmap.org", ".osm.org"))
