"""Expected outputs that this project did not compute, read from beside the checkout.

Call these inside a test or a fixture: without the folder they skip it, or under CI fail it.
"""

import csv
import hashlib
import os
import random
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

from harq_golden import Format

FOLDER = Path(__file__).resolve().parents[2] / "shared" / "vectors"


class Case(NamedTuple):
    payload: np.ndarray
    fmt: Format
    xrv: int
    digests: dict[str, str]
    """By the name of the stage."""


def digest(bits):
    text = "".join(str(int(bit)) for bit in bits)
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def path(name):
    if not FOLDER.is_dir():
        reason = f"the outside vectors are not at {FOLDER}"
        if os.environ.get("CI") == "true":
            pytest.fail(reason)
        pytest.skip(reason)
    return FOLDER / name


def ti_case():
    """The HS-DSCH example of Texas Instruments' Bit Coprocessor driver."""
    fmt = Format.hsdsch(19904, "16qam", 11, 28800)
    return Case(_bits("ti-payload.bits"), fmt, 0, {"channel": digest(ti_channel_bits())})


def ti_channel_bits():
    return _bits("ti-channel.bits")


def downlink_cases():
    """Every row of digests.csv, with the stages coded, collected and channel."""
    cases = []
    for row in _rows("digests.csv"):
        n_ir = int(row["n_ir"]) if row["n_ir"] else None
        fmt = Format.hsdsch(int(row["tb_size"]), row["modulation"], int(row["codes"]), n_ir)
        cases.append(_case(row, fmt, "coded", "collected", "channel"))
    return cases


def uplink_cases():
    """Every row of uplink-digests.csv, with the stage channel."""
    cases = []
    for row in _rows("uplink-digests.csv"):
        modulation = row["modulation"] or "bpsk"
        fmt = Format(int(row["tb_size"]), modulation, int(row["n_data"]), channel=row["link"])
        cases.append(_case(row, fmt, "channel"))
    return cases


def _bits(name):
    return np.array([int(bit) for bit in "".join(path(name).read_text().split())], np.uint8)


def _rows(name):
    rows = list(csv.DictReader(path(name).read_text().splitlines()))
    assert rows, f"{name} is empty"
    return rows


def _case(row, fmt, *stages):
    rng = random.Random(int(row["seed"]))
    payload = np.array([rng.getrandbits(1) for _ in range(fmt.tb_size)], np.uint8)
    return Case(payload, fmt, int(row["xrv"]), {stage: row[stage] for stage in stages})
