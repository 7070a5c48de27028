"""The `harq` command: runs one subcommand, and turns how it ended into an exit code."""

import logging
import os
import sys
import traceback
from collections.abc import Sequence

# Before numpy loads: OpenBLAS reserves memory for a thread on each core, and we need none of them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from harq_golden import HarqError

from .output import NOTES, tell

BAD_INPUT = 2
BUG = 70  # Python's own 1 would pass for a failed comparison.
INTERRUPTED = 130
PIPE_CLOSED = 141


def main(arguments: Sequence[str] | None = None) -> int:
    logging.getLogger("harq_sim").addHandler(NOTES)
    try:
        try:
            return _run(list(sys.argv[1:] if arguments is None else arguments))
        finally:
            _flush()
    except KeyboardInterrupt:
        tell("interrupted")
        return INTERRUPTED
    except BrokenPipeError:
        return PIPE_CLOSED
    except (HarqError, OSError) as error:
        tell(str(error))
        return BAD_INPUT
    except MemoryError:
        tell("memory ran out; allow more (see `ulimit -v`), or choose a smaller format")
        return BAD_INPUT
    except Exception:
        traceback.print_exc()
        return BUG


def _run(arguments: list[str]) -> int:
    # Imported here, where Ctrl-C is already caught.
    import typer

    from .app import app

    # Typer's own entry point would print several lines, and exit 1 on a closed pipe.
    command = typer.main.get_command(app)
    try:
        with command.make_context("harq", arguments or ["--help"]) as context:
            command.invoke(context)
    except typer.Exit as stop:
        return stop.exit_code
    except typer.TyperException as error:
        path = getattr(getattr(error, "ctx", None), "command_path", "harq")
        cause = " ".join(error.format_message().split())
        raise HarqError(f"{cause} (see `{path} --help`)") from None
    return 0


def _flush() -> None:
    """Meet a full disk or a closed pipe now, and not again when Python exits."""
    if sys.stdout is None:
        raise HarqError("standard output is closed")
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise
