"""Turn a map extract into OSRM's routing files, once. The result is kept in the user's cache."""

import hashlib
import importlib
import importlib.metadata
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

from bsslrp.errors import InputError
from bsslrp.roads.cache import cache_folder, digest, remove_abandoned
from bsslrp.roads.engine import Display
from bsslrp.roads.source import DEFAULT_PROFILE, Source

BASE = "map.osrm"
_SIZES = "sizes.json"
_PROFILES = ("car", "bicycle", "foot")
_OTHER_NAMES = {"driving": "car", "bike": "bicycle", "cycling": "bicycle", "walking": "foot"}
_FORMATS = {b"\x1f\x8b": "osm.gz", b"BZh": "osm.bz2", b"\x00\x00": "osm.pbf", b"\xff\xe0\x04o5m": "o5m"}
_LOG_PREFIX = re.compile(r"\x1b\[[\d;]*m|\[[\dT:.-]{19,}\] |\[(info|warn|error|exception)\] ")


def require(module: str) -> Any:
    """One of the libraries of the extra `roads`."""
    try:
        found = importlib.import_module(module)
        if module == "osrm" and not hasattr(found, "TableParameters"):  # another package has this name too
            raise ImportError
    except ImportError as error:
        version = "{}.{}".format(*sys.version_info)
        newer = "" if sys.version_info >= (3, 12) else f" and Python 3.12 or later, but this is {version}"
        raise InputError(
            f"--osm needs the extra 'roads' (osrm-bindings and osmium){newer}. Install it "
            f"{'under a newer Python ' if newer else ''}with: pip install 'bsslrp[roads]', or in a checkout "
            "pip install '.[roads]'. --osrm URL, with a server of your own, needs no extra"
        ) from error
    return found


def format_of(extract: Path) -> str:
    """The extract's format as osmium names it. It is told from the first bytes, whatever the file's name."""
    try:
        if extract.exists() and not extract.is_file():
            raise InputError(f"{extract}: this is not a file")
        with extract.open("rb") as file:
            head = file.read(2000)
    except OSError as error:
        raise InputError(f"{extract}: cannot be read: {error.strerror or error}") from error
    if found := next((name for start, name in _FORMATS.items() if head.startswith(start)), None):
        return found
    if b"<osm" in head:
        return "osm"
    raise InputError(f"{extract}: this is no OpenStreetMap extract; expected a file such as region.osm.pbf")


def prepared(source: Source, display: Display) -> Path:
    """The folder of the routing files for this extract and profile."""
    home = Path(require("osrm").__file__).parent
    extract, profile = Path(source.osm or ""), _profile_file(source, home)
    form = format_of(extract)
    version = importlib.metadata.version("osrm-bindings")
    libraries = sorted(profile.parent.glob("lib/*.lua"))
    if source.has_own_profile:
        libraries += sorted(profile.parent.glob("*.lua"))
    maps = cache_folder("maps")
    try:
        folder = maps / digest(version, *map(_checksum, (extract, profile, *libraries)))
        if _is_whole(folder):
            return folder
        maps.mkdir(parents=True, exist_ok=True)
        remove_abandoned(maps, "draft-*")
        display.note(f"Preparing {extract.name} with the profile {profile.stem}, once; it is kept in {maps}")
        with tempfile.TemporaryDirectory(prefix="draft-", dir=maps, ignore_cleanup_errors=True) as name:
            (draft := Path(name) / "map").mkdir()
            readable = _readable_copy(extract, form, Path(name), display)
            _run(home, ["extract", "--profile", profile, "--output", draft / BASE, readable], source, display)
            _run(home, ["contract", draft / BASE], source, display)
            (draft / _SIZES).write_text(
                json.dumps({path.name: path.stat().st_size for path in draft.iterdir()})
            )
            _publish(draft, folder)
    except OSError as error:
        raise InputError(
            f"{error.filename or maps}: the map cannot be prepared: {error.strerror or error}. "
            "XDG_CACHE_HOME names another place for the cache"
        ) from error
    return folder


def _profile_file(source: Source, home: Path) -> Path:
    name = source.profile or DEFAULT_PROFILE
    if source.has_own_profile:
        own, bundled = Path(name), home / "share" / "profiles" / Path(name).name
        if own.is_file():
            return own
        hint = f"; OSRM's own is --profile {own.stem}" if bundled.is_file() else ""
        raise InputError(f"--profile: {own} is not a file{hint}")
    path = home / "share" / "profiles" / f"{_OTHER_NAMES.get(name, name)}.lua"
    if not path.is_file():
        raise InputError(
            f"--profile: expected {', '.join(_PROFILES)} or the path of a .lua file, not {name!r}"
        )
    return path


def _checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _is_whole(folder: Path) -> bool:
    """OSRM may crash on files that are cut off, as after a full disk or a cleaning of old files."""
    try:
        sizes = json.loads((folder / _SIZES).read_text())
        return bool(sizes) and all((folder / name).stat().st_size == size for name, size in sizes.items())
    except (OSError, ValueError, AttributeError):
        return False


def _publish(draft: Path, folder: Path) -> None:
    """Another command may have prepared the same map meanwhile, and be using it."""
    if not _is_whole(folder):
        shutil.rmtree(folder, ignore_errors=True)
        try:
            draft.rename(folder)
        except OSError:
            if not _is_whole(folder):
                raise


def _readable_copy(extract: Path, form: str, scratch: Path, display: Display) -> Path:
    """OSRM goes by the file's name, and its own build reads only some of the formats."""
    copy = scratch / "extract.osm.pbf"
    if form == "osm.pbf":
        copy.symlink_to(extract)
        return copy
    osmium = require("osmium")
    display.progress("Converting the extract", None)
    try:
        with osmium.SimpleWriter(str(copy)) as writer:
            osmium.apply(osmium.io.Reader(osmium.io.File(str(extract), form)), writer)
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        raise InputError(f"{extract}: cannot be read as an OpenStreetMap extract: {error}") from error
    return copy


def _run(home: Path, words: list[str | Path], source: Source, display: Display) -> None:
    """Run one of OSRM's programs, and show the percentages that it prints."""
    tool, *arguments = words
    label = "Step 1 of 2: reading the roads" if tool == "extract" else "Step 2 of 2: indexing the roads"
    # A copy of car.lua that the user has edited still finds OSRM's Lua libraries.
    search = f"{home / 'share' / 'profiles'}/?.lua;{os.environ.get('LUA_PATH', ';')}"
    lines: list[str] = []
    display.progress(label, None)
    with subprocess.Popen(
        [home / "bin" / f"osrm-{tool}", *arguments],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        env={**os.environ, "LUA_PATH": search},
        text=True,
        errors="replace",
    ) as process:
        try:
            for line in process.stdout or ():
                percent = re.fullmatch(r"\s*(\d+)%\s*", line)
                if line.strip(". \n"):
                    display.progress(label, int(percent[1]) / 100 if percent else None)
                if "[info]" not in line and not percent and line.strip(". \n") and len(lines) < 50:
                    lines.append(line.strip())
        except BaseException:
            with suppress(OSError):
                process.kill()
            raise
    if process.returncode:
        raise InputError(_failure(source, process.returncode, lines))


def _failure(source: Source, status: int, lines: list[str]) -> str:
    errors = [line for line in lines if "[warn]" not in line] or lines
    said = " ".join(_LOG_PREFIX.sub("", line) for line in errors[:3])[:400]
    if "no edges remaining" in said.lower():
        return f"{source.osm}: has no road that the profile {source.profile or DEFAULT_PROFILE} can use"
    if status == -9 or "bad_alloc" in said:
        advice = "It probably ran out of memory; cut out a smaller region"
    elif source.has_own_profile and "PBF" not in said:
        advice = f"Check the profile {source.profile}"
    else:
        advice = "Check that the file is whole and that the disk is not full"
    return f"{source.osm}: OSRM could not prepare it: {said or f'exit status {status}'}. {advice}"
