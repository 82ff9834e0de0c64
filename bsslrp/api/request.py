"""All that a call of `solve` asks for, checked, in a form that can be sent to other processes."""

import io
import pickle
from collections.abc import Callable, Mapping
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bsslrp.api.operators import Function, UserOperator
from bsslrp.errors import InputError
from bsslrp.model.instance import Instance
from bsslrp.model.plan import IndexedRoute, Plan
from bsslrp.parallel.progress import Progress
from bsslrp.parallel.world import World
from bsslrp.search.settings import Settings
from bsslrp.storage.folder import claim

if TYPE_CHECKING:
    from bsslrp.parallel.job import Job

_CACHED: type[Any] = type(lru_cache(len))


@dataclass(frozen=True, kw_only=True)
class Request:
    """The checked arguments of `solve`. Its operators are functions, or bytes after `packed`."""

    instance: Instance
    settings: Settings
    start: list[IndexedRoute] | None
    operators: Mapping[str, Function | bytes]
    out: Path | None
    overwrite: bool

    def packed(self) -> "Request":
        """A copy whose operators can be sent to other processes.

        Plain `pickle` cannot send a function that was defined in a script or a notebook.
        """
        return replace(self, operators={name: _pack(name, value) for name, value in self.operators.items()})

    def job(self) -> "Job":
        """The search that every rank runs."""
        from bsslrp.parallel.job import Job  # Numba is slow to load, and a caller with ranks does not need it

        operators = {
            name: UserOperator(
                name, _unpack(name, value) if isinstance(value, bytes) else value, self.instance
            )
            for name, value in self.operators.items()
        }
        return Job(instance=self.instance, settings=self.settings, start=self.start, operators=operators)

    def lead(
        self, world: World, progress: Callable[[Progress], object] | None, warn: Callable[[str], None]
    ) -> Plan:
        """Search as rank 0. This sets no signal handlers, so the calling program keeps its own."""
        job, name = self.job(), self.instance.name
        with claim(self.out, name, overwrite=self.overwrite) if self.out else nullcontext() as folder:
            return job.lead(world, folder, warn=warn, progress=progress, catch_signals=False).require_plan()

    def follow(self, world: World) -> None:
        self.job().follow(world)


def _pack(name: str, function: object) -> bytes:
    import cloudpickle

    class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
        def reducer_override(self, obj: Any) -> Any:
            # A cached function would be sent as its name, which the ranks cannot find in a script.
            if isinstance(obj, _CACHED) and (obj.__module__ == "__main__" or "<locals>" in obj.__qualname__):
                return _cached, (obj.__wrapped__, obj.cache_parameters())
            return super().reducer_override(obj)

    try:
        Pickler(stream := io.BytesIO()).dump(function)
        return stream.getvalue()
    except Exception as error:
        raise InputError(f"operator {name!r} cannot be copied to the ranks: {error}") from error


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Callable[..., Any]:
    cached: Callable[..., Any] = lru_cache(parameters["maxsize"], parameters["typed"])(function)
    return cached


def _unpack(name: str, data: bytes) -> Function:
    try:
        function: Function = pickle.loads(data)
    except Exception as error:
        raise InputError(f"operator {name!r} cannot be loaded on the ranks: {error}") from error
    return function
