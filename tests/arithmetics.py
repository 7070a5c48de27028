"""Users' designs as models: other arithmetic than ours, with and without a fault."""

from dataclasses import dataclass

import numpy as np

from harq_golden import Modulation, demap, stages
from harq_golden.fast import decode_compiled
from harq_golden.mapping.collection import collected_positions
from harq_golden.mapping.combining import to_collected
from harq_golden.modem import ModemDecoded
from harq_sim.verify.dut.loss import measure_loss
from harq_sim.verify.dut.reader import read_dut
from harq_tb.case import LossCase
from harq_tb.coverage import sample
from harq_tb.plan import make_user_plan
from harq_tb.prediction import modem, receiving
from harq_tb.prediction.predictor import padded
from harq_tb.scoreboard import Mismatch, check
from harq_tb.transactions import Trace


def claimed(folder, core, supports):
    file = folder / "dut.toml"
    file.write_text(
        f'format = 1\ncore = "{core}"\ntop = "a"\nsources = "a.v"\n[supports]\n{supports}'
    )
    (folder / "a.v").write_text("")
    return read_dut(file)


@dataclass(frozen=True)
class Arithmetic:
    """An LLR of 1 is `scale`, is rounded by `rounding`, and saturates at `limit`."""

    scale: float = 2
    limit: int = 31
    rounding: object = np.rint
    demapper: str = "max-log"
    fault: str = ""
    noise: float = 0
    """A decoder of BPSK LLRs adds noise that costs so many dB."""


def _simplified(samples, modulation, unit):
    """Each bit's distance from its nearest threshold."""
    planes = [samples]
    for bit in range(1, modulation.bits_per_axis):
        planes.append(unit * 2 ** (modulation.bits_per_axis - bit) - abs(planes[-1]))
    return np.stack(planes, axis=1)[..., : modulation.axes].ravel()


class _Own:
    own: Arithmetic

    def quantised(self, llrs, sent):
        own = self.own
        soft = own.rounding(llrs * own.scale).astype(np.int64)
        if own.fault == "products wrap":
            return (soft + own.limit + 1) % (2 * own.limit + 2) - own.limit - 1
        soft = soft.clip(-own.limit, own.limit)
        xrv = sent.version.xrv(sent.fmt.modulation)
        if own.fault == "signs only" or (own.fault == "signs only on Xrv 5" and xrv == 5):
            return np.where(llrs < 0, -4, 4)
        if own.fault == "zeros" or (own.fault == "stuck when large" and sent.fmt.n_data > 4000):
            return 0 * soft + (own.fault != "zeros")
        if own.fault == "shifted":
            return np.roll(soft, 1)
        if own.fault == "last two swapped":
            soft[-2:] = soft[-2:][::-1].copy()
        if own.fault == "16QAM inverted" and sent.fmt.modulation is Modulation.QAM16:
            soft[3::4] *= -1
        return soft

    def demapped(self, sent, block):
        fixed, modulation = self.fixed_point, sent.fmt.modulation
        unit, samples = fixed.unit(modulation), block.reshape(-1, 2)
        slope = sent.gain / 2**fixed.gain_shift / fixed.llr_scale
        if self.own.fault == "gain ignored":
            slope = 3 / unit
        if self.own.demapper == "simplified":
            llrs = slope * _simplified(samples >> 3 << 3, modulation, unit)
        else:
            symbols = samples @ np.array([1, 1j]) / (unit * modulation.energy**0.5)
            n0 = 4 / (slope * unit * modulation.energy)
            llrs = demap(symbols, modulation, n0, algorithm=self.own.demapper)
        soft = padded(self.quantised(llrs, sent), sent.fmt.n_data)
        return stages.undo_rearrangement(soft, sent.fmt, sent.version)

    def collected(self, sent, block):
        if self.sink.count == 2:
            return to_collected(self.demapped(sent, block), sent.fmt)
        return padded(self.quantised(block / self.input_scale, sent), sent.fmt.n_data)

    def combined(self, stored, sent, collected):
        own, fmt = self.own, sent.fmt
        if own.fault == "no flush" and len(vars(self).get("before", ())) == len(stored):
            stored = self.before
        total = stages.soft_combine(stored, collected, fmt, sent.version, own.limit)
        xrv = sent.version.xrv(fmt.modulation)
        if own.fault == "overwrites" or (own.fault == "overwrites on Xrv 3" and xrv == 3):
            total[collected_positions(fmt, sent.version)] = collected
        if own.fault == "forgets":
            total = stages.soft_combine(0 * stored, collected, fmt, sent.version, own.limit)
        if own.fault == "sums wrap":
            total = stages.soft_combine(stored, collected, fmt, sent.version)
            total = (total + own.limit + 1) % (2 * own.limit + 2) - own.limit - 1
        if own.fault == "empty is -1":
            total[total == 0] = -1
        self.before = total
        return total

    def decoded(self, soft, sent):
        own, fmt = self.own, sent.fmt
        llrs = soft / (own.scale if self.sink.count == 2 else self.input_scale)
        if own.noise:
            # Of a BPSK LLR, the variance is twice the mean.
            heard = llrs != 0
            variance = 2 * (np.sqrt(1 + np.mean(llrs[heard] ** 2)) - 1) if heard.any() else 0
            spread = np.sqrt(variance * (10 ** (own.noise / 10) - 1))
            llrs = llrs + heard * spread * np.random.default_rng(fmt.tb_size).normal(size=len(llrs))
        if own.fault == "parity 2 unused when large" and fmt.code_blocks > 1:
            llrs[2::3] = 0
        payload, passes = decode_compiled(
            llrs, fmt, iterations=6, extrinsic_scale=0.75, signed=True
        )
        if own.fault == "ACK when converged":
            passes = passes or bool(
                (abs(llrs) > 3).mean() > 0.2 and np.ptp(abs(llrs[llrs != 0])) < 9
            )
        if own.fault == "always ACK":
            passes = True
        if own.fault == "ACK for silence":
            passes = passes or not llrs.any()
        if own.fault == "last bit wrong":
            payload = np.r_[payload[:-1], payload[-1] ^ (fmt.tb_size % 8 == 7)].astype(np.uint8)
        return ModemDecoded(payload, np.bool_(passes), np.int64(3))


def played(design, own, commands):
    """The trace of `design` with the arithmetic `own`, or with ours."""
    model = design.model
    if own:
        assert issubclass(model, receiving.Demapper | receiving.SoftBuffer | modem.Decoder)
        model = type("Own", (_Own, model), {"own": own, "input_scale": design.leeway.llr_scale})
    device = model(design.parameters, design.sink, design.source)
    trace = Trace(stalled={"sink", "source"}, interrupted={"sink", "source"})
    for command in commands:
        answer = device.answer(command)
        trace.descriptors.append(command.descriptor)
        trace.inputs += [] if command.block is None else [command.block]
        trace.statuses.append(answer.status)
        trace.reports.append(answer.report)
        trace.outputs += [] if answer.block is None else [answer.block]
    return trace


def loss_of(case, own, seed=1):
    return measure_loss(case, case.rng(seed), lambda commands: played(case.design, own, commands))


def outcomes(design, own, seed=1, wanted=lambda name: True):
    """Each case's name, its failure, and the bins that it hit."""
    for name, case in make_user_plan(design).cases.items():
        if not wanted(name):
            continue
        try:
            agreed = check(design, played(design, own, case.commands(case.rng(seed))))
            failure = loss_of(case, own, seed).failure if isinstance(case, LossCase) else None
            yield name, failure, sample(agreed, case.bins)
        except Mismatch as mismatch:
            yield name, str(mismatch), set()
