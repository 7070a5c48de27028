"""The compiled decoder, and the whole link, against IT++'s decoder. Each has one core."""

import cProfile
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from harq_golden import Format, Stage, encode
from harq_golden.arrays import Bits
from harq_golden.fast import decode_compiled
from harq_golden.formats.format import CRC_BITS

from ..link.chain import fused, receiving, sending
from ..link.counting import outcomes
from ..link.draws import Draws, Floats
from ..link.link import Link
from . import itpp
from .speed import Speed, race

SIZES = (5114, 1024)
ITERATIONS = 8

_ESN0 = 1.0  # Of QPSK at rate 1/3, where every frame decodes.
_BATCH = 32
_OUR_BITS, _THEIR_BITS = 2**25, 2**17
_STAGES: dict[str, list[Callable[..., Any]]] = {
    "payload": [Draws.bits],
    "CRC and encoder": [sending.encode],
    "mapping, noise, demapping and combining": [fused.transmit],
    "decoder and CRC": [receiving.turbo_decode],
}


def decoder(rounds: int) -> Iterator[Speed]:
    for name, width in ("decoder", 16), ("8-bit decoder", 8):
        for k in SIZES:
            ours = partial(_our_decoder, width, *_frames(k, _BATCH * 16 // width))
            theirs = partial(_their_decoder, k)
            yield race(f"{name}, K = {k}", "Mbit/s", ours, "IT++", theirs, rounds)


def link(rounds: int) -> Iterator[Speed]:
    for k in SIZES:
        whole = Link(_format(k), [0], iterations=ITERATIONS, early_stop=False)
        ours, theirs = partial(_our_link, whole), partial(_their_decoder, k)
        speed = race(f"link, K = {k}", "Mbit/s", ours, "IT++'s decoder", theirs, rounds)
        yield replace(speed, shares=_shares(ours))


def _format(k: int) -> Format:
    """Every coded bit is sent, so the link has as much to do as it can without repetition."""
    return Format(k - CRC_BITS, "qpsk", 3 * k + 12, channel="generic")


def _frames(k: int, count: int = _BATCH) -> tuple[Format, Bits, Floats]:
    """A batch of payloads, and their (frames, N_TTI) LLRs."""
    fmt, rng, n0 = _format(k), np.random.default_rng(k), 10 ** (-_ESN0 / 10)
    payload = rng.integers(2, size=(count, fmt.tb_size), dtype=np.uint8)
    signs = 1 - 2.0 * encode(payload, fmt, 0, Stage.CODED)
    llrs = 2 * (signs + rng.normal(scale=n0**0.5, size=signs.shape)) / n0
    return fmt, payload, np.asfortranarray(llrs, np.float32)


def _our_decoder(width: int, fmt: Format, payload: Bits, llrs: Floats) -> float:
    bits = len(llrs) * fmt.code_block_size
    calls, start = _OUR_BITS // bits, time.process_time()
    for _ in range(calls):
        decoded = decode_compiled(llrs, fmt, iterations=ITERATIONS, early_stop=False, width=width)
    seconds = time.process_time() - start
    _require(np.array_equal(decoded.payload, payload), "the compiled decoder")
    return calls * bits / seconds / 1e6


def _their_decoder(k: int) -> float:
    fmt, payload, llrs = _frames(k)
    chosen = np.arange(_THEIR_BITS // k) % _BATCH
    bits, seconds = itpp.decode(llrs[chosen], ITERATIONS)
    _require(np.array_equal(bits, encode(payload[chosen], fmt, 0, Stage.SCRAMBLED)), "IT++")
    return bits.size / seconds / 1e6


def _our_link(whole: Link) -> float:
    frames = _OUR_BITS // 2 // whole.fmt.code_block_size // _BATCH * _BATCH
    start = time.process_time()
    records = outcomes(whole, 1, _ESN0, range(frames))
    seconds = time.process_time() - start
    _require(records["delivered_at"].mean() > 0.99, "the link")
    return frames * whole.fmt.code_block_size / seconds / 1e6


def _shares(run: Callable[[], float]) -> dict[str, float]:
    profile = cProfile.Profile()
    profile.runcall(run)
    seconds = {entry.code: entry.totaltime for entry in profile.getstats()}
    shares = {
        stage: sum(seconds[each.__code__] for each in functions) / seconds[outcomes.__code__]
        for stage, functions in _STAGES.items()
    }
    return shares | {"other": 1 - sum(shares.values())}


def _require(decoded: Any, who: str) -> None:
    if not decoded:
        raise RuntimeError(f"{who} did not decode the benchmark's frames")
