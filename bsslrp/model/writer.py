"""The function behind `Instance.write`. The model knows no file format, so the package hands it one."""

import os
from collections.abc import Callable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from bsslrp.model.instance import Instance

# `bsslrp/__init__.py` sets this, and Python runs that file before any other module of the package.
write_instance: Callable[["Instance", str | os.PathLike[str]], None]
