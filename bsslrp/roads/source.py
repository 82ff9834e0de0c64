"""Where roads come from: a map extract on this machine, or the user's own server."""

import ipaddress
import re
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import SplitResult, parse_qs, urlsplit

from bsslrp.errors import InputError

CREDIT = "© OpenStreetMap contributors"
CREDIT_URL = "https://www.openstreetmap.org/copyright"
DEFAULT_PROFILE = "car"

_PROFILE_NAME = re.compile(r"[A-Za-z0-9_-]+")
_REQUEST_PATH = re.compile(r"/(table|route|nearest)/v1(/([^/]+).*)?/?$")
_OF_ONE_REQUEST = re.compile(
    r"(sources|destinations|annotations|steps|geometries|overview|alternatives|continue_straight|waypoints"
    r"|number|hints|generate_hints|skip_waypoints)="
)
# These change the roads, but are given for each point or hold for only one of the two services.
_UNFIT = re.compile(r"(radiuses|bearings|approaches|scale_factor|fallback_speed|fallback_coordinate)=")


@dataclass(frozen=True)
class Source:
    """Exactly one of `osm` and `osrm`. A profile is a name, or the path of a Lua file."""

    osm: str | None = None
    osrm: str | None = None
    profile: str | None = None

    @classmethod
    def of(cls, osm: Path | None, osrm: str | None, profile: str | None) -> "Source | None":
        """The source that the flags name, if any. No file is looked at, as only one rank may have them."""
        if osm is not None and osrm is not None:
            raise InputError("give --osm FILE or --osrm URL, not both")
        is_file = profile is not None and not _PROFILE_NAME.fullmatch(profile)
        if osm is not None:
            return cls(
                str(osm.absolute()), None, str(Path(profile).absolute()) if profile and is_file else profile
            )
        if osrm is None:
            if profile is not None:
                raise InputError("--profile needs --osm FILE or --osrm URL")
            return None
        if is_file:
            raise InputError("--profile: a server has its profile built in; a profile file needs --osm FILE")
        parts = _checked_url(osrm)
        if request := _REQUEST_PATH.search(parts.path):  # the address of a whole request was pasted
            named = request[3] if _PROFILE_NAME.fullmatch(request[3] or "") else None
            query = _lasting_options(parts.query)
            parts, profile = parts._replace(path=parts.path[: request.start()], query=query), profile or named
        return cls(None, parts._replace(path=parts.path.rstrip("/"), fragment="").geturl(), profile)

    @property
    def name(self) -> str:
        """The source as messages and files may show it: an address has no password or key."""
        if self.osrm is None:
            return str(self.osm)
        parts = urlsplit(self.osrm)
        return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path}"

    @property
    def excluded(self) -> str:
        """The classes of road that the address tells the server to avoid."""
        return ",".join(parse_qs(urlsplit(self.osrm or "").query).get("exclude", ()))

    @property
    def has_own_profile(self) -> bool:
        return self.profile is not None and not _PROFILE_NAME.fullmatch(self.profile)

    @property
    def is_local(self) -> bool:
        """Whether the sites' coordinates stay on this machine."""
        host = urlsplit(self.osrm).hostname if self.osrm else "localhost"
        try:
            return host == "localhost" or ipaddress.ip_address(host or "").is_loopback
        except ValueError:
            return False


def _lasting_options(query: str) -> str:
    """The options of a pasted request that hold for any other, such as a key or `exclude=toll`."""
    words = [word for word in query.split("&") if word and not _OF_ONE_REQUEST.match(word)]
    if refused := [word.partition("=")[0] for word in words if _UNFIT.match(word)]:
        raise InputError(
            f"--osrm: bsslrp cannot apply {', '.join(refused)} to its own requests; leave that out"
        )
    return "&".join(words)


def _checked_url(text: str) -> SplitResult:
    try:
        parts = urlsplit(text.strip() if "://" in text else f"http://{text.strip()}")
        is_plain = all(" " < letter < "\x7f" for letter in parts.geturl())
        if is_plain and parts.scheme in ("http", "https") and parts.hostname and parts.port != 0:
            return parts
    except ValueError:
        pass
    raise InputError("--osrm: expected the address of a server, such as http://localhost:5000")
