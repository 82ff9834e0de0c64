"""Requests to the user's OSRM server, with time-outs and a bounded number of retries."""

import base64
import http.client
import json
import socket
import ssl
import time
import urllib.request
from collections.abc import Sequence
from itertools import count
from typing import Any
from urllib.error import URLError
from urllib.parse import unquote, urlsplit

from bsslrp.errors import InputError
from bsslrp.model.instance import Floats
from bsslrp.roads.engine import Display, OsrmError, Point, not_osrm
from bsslrp.roads.source import Source
from bsslrp.version import __version__

TIMEOUT_SECONDS = 30.0
PAUSES = (0.5, 1.0, 2.0, 4.0)  # seconds before each retry
_MOST_TIMEOUTS = 2
_LONGEST_PAUSE = 20.0
_MAX_ANSWER_BYTES = 100_000_000
_TOO_LARGE = (413, 414, 431)
_BROKEN_OFF = "the connection was broken off"


class Server:
    """One server. No redirect is followed, so the sites go only where the user said."""

    tile_size = 100  # osrm-routed's default limit
    box: Floats | None = None

    def __init__(self, source: Source, display: Display) -> None:
        self.name, self._display = source.name, display
        self._profile = source.profile or "driving"
        self._shrinks = 0  # the attempts since the last answer that led to a smaller request
        parts = urlsplit(source.osrm or "")
        self._query = f"&{parts.query}" if parts.query else ""
        self._opener = urllib.request.OpenerDirector()
        self._opener.addheaders = [("User-Agent", f"bsslrp/{__version__}")]
        if parts.username is not None:
            login = unquote(f"{parts.username}:{parts.password or ''}").encode()
            self._opener.addheaders.append(("Authorization", f"Basic {base64.b64encode(login).decode()}"))
        self._opener.add_handler(urllib.request.ProxyHandler({} if source.is_local else None))
        self._opener.add_handler(urllib.request.HTTPHandler())
        self._opener.add_handler(urllib.request.HTTPSHandler())
        self._opener.add_handler(urllib.request.UnknownHandler())

    def table(self, points: Sequence[Point], origins: Sequence[int], targets: Sequence[int]) -> Any:
        sources, destinations = (";".join(map(str, side)) for side in (origins, targets))
        options = f"sources={sources}&destinations={destinations}&annotations=distance,duration"
        return self._ask("table", points, options, can_shrink=len(origins) > 1 or len(targets) > 1)

    def route(self, points: Sequence[Point]) -> Any:
        return self._ask(
            "route", points, "steps=true&geometries=geojson&overview=false&continue_straight=false"
        )

    def _ask(self, service: str, points: Sequence[Point], options: str, *, can_shrink: bool = False) -> Any:
        places = ";".join(f"{x:.6f},{y:.6f}" for x, y in points)
        url = f"{self.name}/{service}/v1/{self._profile}/{places}?{options}&generate_hints=false{self._query}"
        timeouts = 0
        for attempt in count(self._shrinks + 1):
            wait = 0.0
            try:
                status, headers, body = self._get(url)
            except (OSError, http.client.HTTPException, UnicodeError) as error:
                reason = error.reason if isinstance(error, URLError) else error
                timeouts += isinstance(reason, TimeoutError)
                failure = self._describe(reason)
                # Beyond its --max-header-size, osrm-routed closes the connection without a word.
                if can_shrink and failure == _BROKEN_OFF:
                    self._shrinks = attempt
                    raise OsrmError(self.name, "TooBig", failure) from error
            else:
                self._shrinks = 0
                if status != 429 and status < 500:
                    return self._parse(status, headers, body)
                failure = self._describe_status(status, body)
                wait = float(after) if (after := headers.get("Retry-After", "")).isdecimal() else 0.0
            if attempt > len(PAUSES) or timeouts == _MOST_TIMEOUTS:
                raise InputError(
                    f"{self.name}: {failure}, after {attempt} attempts. "
                    "Check that the OSRM server is running at this address"
                )
            if attempt == 1:
                self._display.note(f"{self.name}: {failure}; trying again")
            time.sleep(min(max(PAUSES[attempt - 1], wait), _LONGEST_PAUSE))

    def _get(self, url: str) -> tuple[int, http.client.HTTPMessage, bytes]:
        deadline, body = time.monotonic() + 2 * TIMEOUT_SECONDS, bytearray()
        with self._opener.open(url, timeout=TIMEOUT_SECONDS) as response:
            while block := response.read1(1 << 20):
                body += block
                if time.monotonic() > deadline:
                    raise TimeoutError
                if len(body) > _MAX_ANSWER_BYTES:
                    raise not_osrm(self.name, "it does not end")
            if response.length:
                raise http.client.IncompleteRead(b"")
            return response.status, response.headers, bytes(body)

    def _describe(self, reason: object) -> str:
        """Describe a failure that is worth a retry. Any other is raised."""
        if isinstance(reason, ssl.SSLCertVerificationError):
            raise InputError(f"{self.name}: its certificate is not trusted: {reason.verify_message}")
        if isinstance(reason, ssl.SSLError) and not isinstance(reason, ssl.SSLEOFError):
            raise InputError(
                f"{self.name}: no secure connection can be made; osrm-routed itself speaks http://"
            )
        if isinstance(reason, TimeoutError):
            return f"no answer within {TIMEOUT_SECONDS:g} s"
        if isinstance(reason, socket.gaierror | UnicodeError):
            return "no host of this name is known"
        if isinstance(reason, ConnectionRefusedError):
            return "the server is down or refuses the connection"
        if isinstance(reason, ConnectionError | http.client.IncompleteRead):
            return _BROKEN_OFF
        if isinstance(reason, http.client.HTTPException):
            raise not_osrm(self.name, "it is not HTTP")
        return f"the server cannot be reached ({getattr(reason, 'strerror', None) or reason})"

    def _describe_status(self, status: int, body: bytes) -> str:
        answer = _object_in(body)
        said = (
            f" ({str(answer['code'])[:40]!r}: {str(answer.get('message'))[:200]!r})"
            if "code" in answer
            else ""
        )
        return f"the server {'is busy' if status == 429 else 'failed'}, with HTTP status {status}{said}"

    def _parse(self, status: int, headers: http.client.HTTPMessage, body: bytes) -> Any:
        answer = _object_in(body)
        if status in _TOO_LARGE:
            raise OsrmError(self.name, "TooBig", f"HTTP status {status}")
        if status in (401, 403, 407):
            raise InputError(
                f"{self.name}: the server denies access (HTTP status {status}); check the key or login"
            )
        if 300 <= status < 400:
            target = headers.get("Location", "").partition("/v1/")[0][:200]
            raise InputError(
                f"{self.name}: the server redirects to {target!r}; if you trust that, give it to --osrm"
            )
        if not isinstance(code := answer.get("code"), str):
            start = " ".join(body[:80].decode(errors="replace").split())
            raise not_osrm(self.name, f"HTTP status {status}, beginning {start!r}")
        if code != "Ok":
            raise OsrmError(self.name, code, str(answer.get("message", "")))
        return answer


def _object_in(body: bytes) -> dict[str, Any]:
    try:
        answer = json.loads(body)
    except (ValueError, RecursionError):
        return {}
    return answer if isinstance(answer, dict) else {}
