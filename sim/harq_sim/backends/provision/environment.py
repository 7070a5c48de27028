"""Create `.venv` in the current folder, and install the project with its locked packages.

This runs as a script before anything is installed, so it uses only the standard library, and
syntax that an older Python can read far enough to be refused.
"""

import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

MINIMUM_PYTHON = (3, 11)
LOCK = "requirements.lock"
SOURCES = ("golden", "rtl", "constraints", "tb", "sim")

VENV = Path(".venv")
PYTHON = VENV / "bin" / "python"
INSTALLED = VENV / "harq-installed"
UNFINISHED = VENV / "harq-unfinished"


class SetupError(Exception):
    pass


def set_up(python: str) -> None:
    """Bring `.venv` up to date. A new one is made with `python`, or a newer one on PATH."""
    wanted = _fingerprint()
    # Half-written packages can look installed to pip, so an interrupted first run starts again.
    usable = _is_new_enough(str(PYTHON)) and not UNFINISHED.exists() and not _was_moved()
    if usable and INSTALLED.exists() and INSTALLED.read_bytes() == wanted:
        return
    if not usable:
        _create(_suitable_python(python))
    print("Installing the Python packages into .venv", file=sys.stderr)
    install = ["pip", "install", "--quiet", "--no-compile", "-c", LOCK, "-e", ".[dev]"]
    if subprocess.call([str(PYTHON), "-m", *install], stdout=sys.stderr):
        raise SetupError("pip failed, as shown above; cure that, and run make again")
    # pip would use one core, and compile the packages' tests too. What fails here, pip ignores too.
    compile_all = ["compileall", "-qq", "-j0", "-x", "/tests/", str(VENV / "lib"), *SOURCES]
    subprocess.call([str(PYTHON), "-W", "ignore", "-m", *compile_all], stdout=sys.stderr)
    INSTALLED.write_bytes(wanted)
    if not usable:
        UNFINISHED.unlink()


def _create(python: str) -> None:
    VENV.mkdir(exist_ok=True)
    UNFINISHED.touch()
    for name in "bin", "lib":
        shutil.rmtree(str(VENV / name), ignore_errors=True)
    if subprocess.call([python, "-m", "venv", str(VENV)], stdout=sys.stderr):
        raise SetupError(
            "Python cannot create a virtual environment; on Debian or Ubuntu, run"
            " `sudo apt-get install python3-venv`"
        )


def _suitable_python(preferred: str) -> str:
    major, minor = MINIMUM_PYTHON
    for python in [preferred] + [f"python{major}.{n}" for n in range(minor, minor + 10)]:
        if _is_new_enough(python):
            return python
    raise SetupError(
        f"Python {major}.{minor} or newer is needed, and {preferred} is older;"
        " install one, and run `make PYTHON=/path/to/it`"
    )


def _is_new_enough(python: str) -> bool:
    check = [python, "-c", f"import sys; sys.exit(sys.version_info < {MINIMUM_PYTHON})"]
    return bool(shutil.which(python)) and not subprocess.call(check, stderr=subprocess.DEVNULL)


def _fingerprint() -> bytes:
    digest = hashlib.sha256(Path("pyproject.toml").read_bytes() + Path(LOCK).read_bytes())
    return _place() + digest.hexdigest().encode()


def _was_moved() -> bool:
    """A copied environment would go on running the code of the folder it came from."""
    return INSTALLED.exists() and not INSTALLED.read_bytes().startswith(_place())


def _place() -> bytes:
    return os.fsencode(Path.cwd()) + b"\n"


def main() -> int:
    try:
        set_up(sys.executable)
    except (SetupError, OSError) as error:
        print(f"harq: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())
