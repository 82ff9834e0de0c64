"""Run the tests on the oldest release of each dependency that pyproject.toml allows.

python3.11 scripts/try_lowest_versions.py                  all the tests, in a temporary environment
python3.11 scripts/try_lowest_versions.py tests/report     arguments go to pytest

Use the oldest Python that bsslrp supports: old releases have no wheels for newer ones.
"""

import os
import re
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def lowest_versions() -> list[str]:
    """A requirement for the oldest allowed series of each dependency, such as numpy==2.0.*."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    pins = []
    for requirement in (*project["dependencies"], *project["optional-dependencies"]["mpich"]):
        match = re.match(r"([\w-]+)>=([\d.]+)", requirement)
        if match is None:
            sys.exit(f"pyproject.toml gives no lowest version in {requirement!r}")
        pins.append(f"{match[1]}=={match[2]}.*")
    return pins


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        programs = Path(folder, "bin")
        subprocess.run([sys.executable, "-m", "venv", folder], check=True)
        pip = [str(programs / "python"), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
        print("Installing", *lowest_versions(), file=sys.stderr)
        if subprocess.call([*pip, "--editable", ".[mpich,test]", *lowest_versions()], cwd=ROOT):
            sys.exit("These versions cannot be installed together; pip gives the cause above.")
        variables = os.environ | {"PATH": f"{programs}{os.pathsep}{os.environ.get('PATH', os.defpath)}"}
        return subprocess.call([programs / "pytest", *sys.argv[1:]], cwd=ROOT, env=variables)


if __name__ == "__main__":
    sys.exit(main())
