"""Starts cocotb without Python's collector, which would take a third of a short case's time."""

import gc
import os

from pygpi.entry import load_entry


def start() -> None:
    del os.environ["PYGPI_USERS"]  # It names this function, in place of cocotb's own.
    gc.disable()
    load_entry()
    gc.freeze()
    gc.enable()
