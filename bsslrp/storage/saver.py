"""Save a run as it goes: `run.h5` and `solution.json`, each replaced whole."""

from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path

from bsslrp.atomic import write_text
from bsslrp.errors import BsslrpError
from bsslrp.formats.native import instance_to_json
from bsslrp.model.checker import checked_plan
from bsslrp.model.instance import Instance
from bsslrp.search.elite import Elite
from bsslrp.search.settings import Settings
from bsslrp.storage.checkpoint import Checkpoint
from bsslrp.storage.folder import PLAN_FILE, RUN_FILE
from bsslrp.storage.lease import require_lease
from bsslrp.storage.run_file import write_run


class Saver:
    """Writes checkpoints to a claimed folder. A plan is checked once, however often it is saved."""

    def __init__(
        self,
        folder: Path,
        instance: Instance,
        settings: Settings,
        *,
        ranks: int,
        share: bool,
        warn: Callable[[str], None],
    ) -> None:
        self._folder = folder
        self._instance = instance
        self._ranks = ranks
        self._settings = asdict(settings) | {"share": share}
        self._warn = warn
        self._texts = {"instance": instance_to_json(instance)}
        self._checked: Elite | None = None
        self._written: Elite | None = None
        self._has_saved = self._is_failing = False

    def __call__(self, checkpoint: Checkpoint) -> None:
        """Save. A full disk may be cleared again, so only a failure of the first or last save raises."""
        require_lease(self._folder)
        if checkpoint.elites[0] is not self._checked:
            self._texts["solution"] = checked_plan(self._instance, checkpoint.elites[0].routes).to_json()
            self._checked = checkpoint.elites[0]
        try:
            self._write(checkpoint)
        except BsslrpError as error:
            has_files = any((self._folder / name).exists() for name in (RUN_FILE, PLAN_FILE))
            message = f"{error}. The last good files are kept" if has_files else str(error)
            if checkpoint.state != "running" or not self._has_saved:
                raise BsslrpError(message) from error
            if not self._is_failing:
                self._warn(f"Warning: {message}, and the search goes on and will try again")
            self._is_failing = True
        else:
            self._has_saved, self._is_failing = True, False

    def _write(self, checkpoint: Checkpoint) -> None:
        # The run file goes first, so that a killed run can be resumed. The plan may fit where it does not.
        try:
            write_run(self._folder / RUN_FILE, checkpoint, self._texts, self._ranks, self._settings)
        finally:
            if self._written is not self._checked:
                write_text(self._folder / PLAN_FILE, self._texts["solution"])
                self._written = self._checked
