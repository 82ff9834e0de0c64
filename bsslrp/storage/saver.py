"""Save a run as it goes: `run.h5` and `solution.json`, each replaced whole."""

import threading
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path

from bsslrp.atomic import replacing, write_text
from bsslrp.errors import BsslrpError
from bsslrp.formats.native import instance_to_json
from bsslrp.model.checker import checked_plan
from bsslrp.model.instance import Instance
from bsslrp.search.settings import Settings
from bsslrp.search.strategy.elite import Elite
from bsslrp.storage.checkpoint import Checkpoint
from bsslrp.storage.folder import PLAN_FILE, RUN_FILE
from bsslrp.storage.lease import require_lease
from bsslrp.storage.run_file import run_image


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
        self._plan_on_disk = ""
        self._writer: threading.Thread | None = None
        self._has_saved = self._is_failing = False

    def __call__(self, checkpoint: Checkpoint) -> None:
        """Only the first and last saves wait for the disk, and raise: a full one may be cleared again."""
        if self._writer is not None:
            self._writer.join()
        require_lease(self._folder)
        if checkpoint.elites[0] is not self._checked:
            self._texts["solution"] = checked_plan(self._instance, checkpoint.elites[0].routes).to_json()
            self._checked = checkpoint.elites[0]
        image = run_image(checkpoint, self._texts, self._ranks, self._settings)
        if self._has_saved and checkpoint.state == "running":
            self._writer = threading.Thread(target=self._write_or_warn, args=(image,))
            self._writer.start()
        else:
            self._write(image)
            self._has_saved = True

    def _write_or_warn(self, image: bytes) -> None:
        try:
            self._write(image)
        except BsslrpError as error:
            if not self._is_failing:
                self._warn(f"Warning: {error}, and the search goes on and will try again")
            self._is_failing = True
        else:
            self._is_failing = False

    def _write(self, image: bytes) -> None:
        # The run file goes first, so that a killed run can be resumed. The plan may fit where it does not.
        try:
            try:
                with replacing(self._folder / RUN_FILE) as draft:
                    draft.write_bytes(image)
            finally:
                self._write_plan()
        except BsslrpError as error:
            if any((self._folder / name).exists() for name in (RUN_FILE, PLAN_FILE)):
                raise BsslrpError(f"{error}. The last good files are kept") from error
            raise

    def _write_plan(self) -> None:
        if self._plan_on_disk is not self._texts["solution"]:
            write_text(self._folder / PLAN_FILE, self._texts["solution"])
            self._plan_on_disk = self._texts["solution"]
