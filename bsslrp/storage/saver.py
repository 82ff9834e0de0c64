"""Save a run as it goes: `run.h5` and `solution.json`, each replaced whole."""

import threading
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from bsslrp.atomic import write_text
from bsslrp.errors import BsslrpError
from bsslrp.model.instance import Instance
from bsslrp.search.settings import Settings
from bsslrp.search.strategy.elite import Elite
from bsslrp.storage.checkpoint import Checkpoint
from bsslrp.storage.folder import PLAN_FILE, RUN_FILE
from bsslrp.storage.image import Image, ImageWriter
from bsslrp.storage.lease import require_lease
from bsslrp.storage.run_layout import Constants, run_image


class Saver:
    """Writes checkpoints to a claimed folder. A plan is checked once, however often it is saved.

    `facts` are stored among the settings.
    """

    def __init__(
        self,
        folder: Path,
        instance: Instance,
        settings: Settings,
        *,
        ranks: int,
        facts: Mapping[str, Any],
        warn: Callable[[str], None],
    ) -> None:
        self._folder = folder
        self._instance = instance
        self._constants = Constants.of(instance, ranks, vars(settings) | dict(facts))
        self._warn = warn
        self._run_file = ImageWriter(folder / RUN_FILE)
        self._checked: tuple[Elite, bool] | None = None
        self._plan = self._plan_on_disk = ""
        self._writer: threading.Thread | None = None
        self._has_saved = self._is_failing = False

    def __call__(self, checkpoint: Checkpoint) -> None:
        """Save a checkpoint.

        The last save, and the first if it is small, wait for the disk and raise an error if it is full. The
        others only warn, since somebody may make room before the run ends.
        """
        is_periodic = checkpoint.state == "running"
        if is_periodic and self._constants.large and self._writer is not None and self._writer.is_alive():
            return  # the first two saves of a large instance take a while, and the search must not wait
        self._wait()
        require_lease(self._folder)
        best = checkpoint.elites[0]
        if (judged := (best, checkpoint.evidence.settles(self._instance, best))) != self._checked:
            self._plan = replace(best.checked(self._instance), settled=judged[1]).to_json()
            self._checked = judged
        image = run_image(checkpoint, self._constants, self._plan)
        if is_periodic and (self._has_saved or image.fixed):
            self._writer = threading.Thread(target=self._write_or_warn, args=(image,))
            self._writer.start()
        else:
            self._write(image)
            self._has_saved = True

    def close(self) -> None:
        """Finish writing, and remove what was kept for the next save."""
        self._wait()
        self._run_file.close()

    def _wait(self) -> None:
        if self._writer is not None:
            self._writer.join()

    def _write_or_warn(self, image: Image) -> None:
        try:
            self._write(image)
        except BsslrpError as error:
            if not self._is_failing:
                self._warn(f"Warning: {error}, and the search goes on and will try again")
            self._is_failing = True
        else:
            self._is_failing = False

    def _write(self, image: Image) -> None:
        # The run file goes first, so that a killed run can be resumed. The plan is written even if that
        # fails, since it is smaller and may still fit on the disk.
        try:
            try:
                self._run_file.write(image)
            finally:
                self._write_plan()
        except BsslrpError as error:
            if any((self._folder / name).exists() for name in (RUN_FILE, PLAN_FILE)):
                raise BsslrpError(f"{error}. The last good files are kept") from error
            raise

    def _write_plan(self) -> None:
        if self._plan_on_disk is not self._plan:
            write_text(self._folder / PLAN_FILE, self._plan)
            self._plan_on_disk = self._plan
