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


def ti_edch_reception():
    """The same driver's E-DCH example: its case, and the noisy LLRs that it received."""
    fmt = Format(354, "bpsk", 960, channel="edch")
    return Case(_bits("ti-edch-payload.bits"), fmt, 2, {}), np.loadtxt(path("ti-edch-soft.llr"))


def ti_turbo_blocks():
    """The soft values of each block of TI's TCP3d driver, and its decisions after 8 iterations."""
    soft, decided = (
        path(f"ti-tcp3d-{n}.txt").read_text().splitlines() for n in ("llrs", "decoded")
    )
    return [
        (np.array(values.split()[1:], int), np.array(list(bits), np.uint8))
        for values, bits in zip(soft, decided, strict=True)
    ]


def downlink_cases(name="digests.csv"):
    """Every row, with the stages coded, collected and channel."""
    cases = []
    for row in _rows(name):
        n_ir = int(row["n_ir"]) if row["n_ir"] else None
        fmt = Format.hsdsch(int(row["tb_size"]), row["modulation"], int(row["codes"]), n_ir)
        cases.append(_case(row, fmt, "coded", "collected", "channel"))
    return cases


def uplink_cases(name="uplink-digests.csv"):
    """Every row, with the stage channel."""
    cases = []
    for row in _rows(name):
        modulation = row["modulation"] or "bpsk"
        fmt = Format(int(row["tb_size"]), modulation, int(row["n_data"]), channel=row["link"])
        cases.append(_case(row, fmt, "channel"))
    return cases


def peer_downlink_cases():
    """From the Node B chrismoos/umts-hnb: repetition, fillers and 64QAM."""
    return downlink_cases("peer-digests.csv")


def peer_uplink_cases():
    """From the same: E-DCH at 2 ms and 10 ms."""
    return uplink_cases("peer-uplink-digests.csv")


def control_words(function):
    """Each word of this kind: its fields by name, less the empty ones, and its bits."""
    words = []
    for row in _rows("control.csv"):
        if row.pop("function") == function:
            bits = np.array(list(row.pop("bits")), np.uint8)
            fields = {name: int(v) if v.isdigit() else v for name, v in row.items() if v}
            words.append((fields, bits))
    return words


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
