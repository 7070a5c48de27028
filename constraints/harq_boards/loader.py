"""Loading a bitstream through openFPGALoader."""

import re
import sys
from pathlib import Path

from .toolchain import Executable

# After a failed write to an iCE40's flash it exits with 0, so only its words tell.
_FAILURE = "fail|error"
# A progress bar ends in a bare "Fail", ahead of the line that gives the cause.
_CAUSE = r"error|failed|\S.*fail"


def load(loader: Executable, board_name: str, bitstream: Path) -> None:
    """A flash is read back. Whatever the loader prints goes to standard error."""
    done = loader.attempt(bitstream.parent, "-b", board_name, "--verify", bitstream.name)
    sys.stderr.write(done.stdout)
    if done.returncode or re.search(_FAILURE, done.stdout.lower()):
        raise loader.failure(bitstream.parent, done, _CAUSE)
