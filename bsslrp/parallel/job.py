"""A search with its saving, as `bsslrp run` and `bsslrp.solve` both do it."""

from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path

from bsslrp.model.instance import Instance
from bsslrp.model.plan import IndexedRoute
from bsslrp.parallel.launcher import Outcome, search
from bsslrp.parallel.root import Watch
from bsslrp.parallel.world import World
from bsslrp.search.settings import Settings
from bsslrp.search.strategy.operators import Operator
from bsslrp.storage.checkpoint import Checkpoint


@dataclass(frozen=True, kw_only=True)
class Job:
    """What every rank must know of a run."""

    instance: Instance
    settings: Settings
    share: bool = True
    start: list[IndexedRoute] | None = None
    operators: Mapping[str, Operator] = field(default_factory=dict)

    def lead(
        self,
        world: World,
        folder: Path | None,
        *,
        warn: Callable[[str], None],
        earlier: Checkpoint | None = None,
        progress: Watch | None = None,
        catch_signals: bool = True,
    ) -> Outcome:
        """Search as rank 0, and save to the folder, which the caller has claimed."""
        with ExitStack() as stack:
            save = None
            if folder is not None:
                from bsslrp.storage.saver import Saver  # a search that is not saved need not load HDF5

                facts = {"share": self.share} | ({"operators": [*self.operators]} if self.operators else {})
                save = Saver(folder, self.instance, self.settings, ranks=world.size, facts=facts, warn=warn)
                stack.callback(save.close)
            outcome = search(
                world,
                **vars(self),
                earlier=earlier,
                save=save,
                progress=progress,
                catch_signals=catch_signals,
            )
        assert outcome is not None
        return outcome

    def follow(self, world: World) -> None:
        """Search as one of the other ranks."""
        search(world, **vars(self))
