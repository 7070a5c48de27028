"""Predictors of the transmitting cores."""

import numpy as np

from harq_golden import Channel, Stage, stages
from harq_golden.arrays import Integers
from harq_golden.transmitter import send_coded
from harq_rtl import Status

from .decoding import Described
from .predictor import Predictor, padded


class RateMatcher(Predictor):
    stage = "collected"
    checks_block = True

    def output(self, sent: Described, block: Integers, status: Status) -> Integers | None:
        if status is not Status.OK:
            return None
        return send_coded(block, sent.fmt, sent.version)[Stage.COLLECTED].astype(np.int64)


class Transmitter(RateMatcher):
    stage = "symbols"

    def output(self, sent: Described, block: Integers, status: Status) -> Integers | None:
        if status is not Status.OK:
            return None
        bits = send_coded(block, sent.fmt, sent.version)[Stage.CHANNEL]
        return self.fixed_point.modulate(bits, sent.fmt.modulation).ravel()


class Scrambler(Predictor):
    stage = "scrambled"

    def output(self, sent: Described, block: Integers, status: Status) -> Integers:
        bits = padded(block, sent.fmt.n_data)
        return stages.scramble(bits).astype(np.int64) if sent.fmt.channel is Channel.TDD else bits


class Interleaver(Predictor):
    stage = "interleaved"

    def output(self, sent: Described, block: Integers, status: Status) -> Integers:
        return stages.interleave(padded(block, sent.fmt.n_data), sent.fmt)


class Mapper(Predictor):
    stage = "symbols"

    def output(self, sent: Described, block: Integers, status: Status) -> Integers:
        bits = stages.rearrange(padded(block, sent.fmt.n_data), sent.fmt, sent.version)
        return self.fixed_point.modulate(bits, sent.fmt.modulation).ravel()
