"""Create the virtual environment that the other set-up scripts use. Needs only the standard library.

python3 scripts/virtual_env.py mpich test lint      install the checkout with these extras

The environment is .venv in the checkout, or the folder that BSSLRP_VENV names.
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = Path(os.environ.get("BSSLRP_VENV") or ROOT / ".venv").resolve()
BIN = VENV / "bin"
PINS = ROOT / "constraints.txt"
OLDEST_PYTHON = (3, 11)


def install(*extras: str, optional: bool = False) -> None:
    """Install the checkout with its extras, unless that was done and no requirement has changed since.

    If the extras are `optional`, a failure is only reported.
    """
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(f"bsslrp needs Python 3.11 or later, but this is {sys.version.split()[0]}.")
    if not (BIN / "pip").exists() and subprocess.call([sys.executable, "-m", "venv", VENV]):
        sys.exit(f"Could not create {VENV}. On Debian and Ubuntu, install python3-venv.")
    requirements = os.fsencode(ROOT) + (ROOT / "pyproject.toml").read_bytes() + PINS.read_bytes()
    digest = hashlib.sha256(requirements).hexdigest()[:16]
    stamps = [VENV / f".installed-{extra}" for extra in extras]
    if stamps and all(stamp.exists() and stamp.read_text() == digest for stamp in stamps):
        return
    print(f"Installing bsslrp into {VENV}; this takes a minute or two.", file=sys.stderr)
    pip = [str(BIN / "python"), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    pip += ["--only-binary", "osrm-bindings,osmium"]  # building them takes long, and mostly fails
    if os.environ.get("CI"):
        pip.append("--no-compile")  # most modules of the libraries are never imported
    pip += ["--editable", f".[{','.join(extras)}]"]
    if subprocess.call([*pip, "--constraint", PINS.name], cwd=ROOT):
        # A later Python may have no wheels of the pinned versions. CI must not pass on other ones.
        print("The pinned versions could not be installed.", file=sys.stderr)
        if os.environ.get("CI") or subprocess.call(pip, cwd=ROOT):
            if not optional:
                sys.exit("The installation failed; pip gives the cause above.")
            print(f"Going on without the extra {', '.join(extras)}.", file=sys.stderr)
    for stamp in stamps:
        stamp.write_text(digest)


def become(program: str, *arguments: str) -> None:
    """Replace this process with one of the environment's programs, as if the environment were active."""
    path = f"{BIN}{os.pathsep}{os.environ.get('PATH', os.defpath)}"
    os.execve(BIN / program, [str(BIN / program), *arguments], {**os.environ, "PATH": path})


if __name__ == "__main__":
    install(*sys.argv[1:] or ["mpich"])
