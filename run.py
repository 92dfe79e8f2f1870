"""Installs linefield into .venv beside this file, if need be, and runs it. Needs only Python 3.11+ and pip.

python3 run.py report     any linefield command
python3 run.py test       the tests; further arguments go to pytest
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def install(extras: str) -> None:
    stamp = ENVIRONMENT / f"installed{extras}"
    state = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == state:
        return
    print(f"Installing linefield into {ENVIRONMENT}", file=sys.stderr, flush=True)
    create = [sys.executable, "-m", "venv", str(ENVIRONMENT)]
    if not PYTHON.exists() and subprocess.run(create, capture_output=True).returncode:
        # Debian and Ubuntu ship Python without ensurepip. The system's pip then fills the environment.
        subprocess.run([*create, "--without-pip"], check=True)
    has_pip = subprocess.run([str(PYTHON), "-m", "pip", "--version"], capture_output=True).returncode == 0
    pip = [str(PYTHON), "-m", "pip"] if has_pip else [sys.executable, "-m", "pip", "--python", str(PYTHON)]
    command = [*pip, "install", "--quiet", "--disable-pip-version-check", "--editable", f".{extras}"]
    subprocess.run(command, check=True, cwd=ROOT, stdout=sys.stderr)
    stamp.write_text(state)


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - this file is what an older Python gets to see
        print("linefield needs Python 3.11 or newer.", file=sys.stderr)
        return 2
    testing = arguments[:1] == ["test"]
    try:
        install("[test]" if testing else "")
    except subprocess.CalledProcessError:
        print(f"The installation failed; see above. To start afresh, delete {ENVIRONMENT}.", file=sys.stderr)
        return 2
    if testing:
        return subprocess.call(
            [str(PYTHON), "-m", "pytest", "-n", "auto", "--maxprocesses=4", *arguments[1:]], cwd=ROOT
        )
    return subprocess.call([str(PYTHON), "-m", "linefield", *arguments])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
