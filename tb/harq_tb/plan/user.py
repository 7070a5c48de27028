"""The plan for a user's own design: only what it says that it supports, and all of that."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import cycle, islice
from typing import Any

import numpy as np
from numpy.random import Generator

from harq_golden import Channel, Format, HarqError, Modulation, Version
from harq_golden.formats.presets import STANDARD_PRESETS
from harq_golden.formats.version import all_constellations
from harq_rtl import Status
from harq_rtl.descriptors import pack

from ..beats import SAMPLES
from ..case import STALLS, BulkCase, CoreCase
from ..coverage import Bin
from ..kinds import Kind
from ..stimulus import verdicts
from ..stimulus.carrying import code_rate
from ..stimulus.decisive import decisive
from ..stimulus.draws import observed, pick, small_format, some_version, transmission
from ..stimulus.faults import faults
from ..stimulus.magnitudes import samples
from ..stimulus.neighbours import neighbours
from ..stimulus.processes import near_twins
from ..suites.common import common_cases, timing_cases
from ..transactions import Command
from ..user_design import NAME, UserDesign
from .loss import loss_cases
from .user_codec import EASY_RATE, arithmetic_cases, decoding_cases, sending_cases

_Commands = Callable[[Generator], list[Command]]

_DRAWS = 400
_LEAST_PAYLOAD = 104
_DATA_PORTS = ("sink", "source")


def user_plan(design: UserDesign) -> tuple[list[CoreCase | BulkCase], list[Bin]]:
    """The dear cases come last."""
    supports, stimulus = design.supports, _Stimulus(design)
    cases = list(_usual_cases(design, stimulus))
    if design.has_codec and not design.decodes:
        cases += sending_cases(design)
    if design.decodes and not supports.tolerance_db:
        cases += arithmetic_cases(design)
    if design.has_codec:
        cases = [replace(case, commands=partial(stimulus.fitted, case.commands)) for case in cases]
    if design.decodes:
        cases += decoding_cases(design, stimulus.kinds)
    if supports.tolerance_db:
        cases += loss_cases(design)

    kinds = stimulus.kinds if design.has_versions else ()
    bins = [Bin("versions", NAME, kind.label(xrv)) for kind in kinds for xrv in kind.xrvs]
    bins += [Bin("stalls", NAME, port) for port in _DATA_PORTS if supports.stalls]
    bins += [Bin("resets", NAME, port) for port in _DATA_PORTS if _can_interrupt(design)]
    bins += [Bin("statuses", NAME, status.name) for status in Status if supports.faults]
    return sorted(cases, key=lambda case: case.long), bins


def _usual_cases(design: UserDesign, stimulus: "_Stimulus") -> Iterator[CoreCase | BulkCase]:
    supports = design.supports
    stalls = STALLS if supports.stalls else 0
    # A decoder's verdict hides a few wrong positions, so the chain's corners say nothing of it.
    shows_chain = design.has_versions and not design.decodes

    def stalled(name: str, commands: _Commands, *resets: str) -> CoreCase:
        return CoreCase(f"{NAME}.{name}", design, commands, resets, stalls=stalls)

    for link in dict.fromkeys(kind[:2] for kind in stimulus.kinds if shows_chain):
        commands = partial(stimulus.versions, *link)
        yield CoreCase(f"{NAME}.versions.{'.'.join(link)}", design, commands)
    yield stalled("random", partial(stimulus.random, 12))
    if _can_interrupt(design):
        yield stalled("reset", partial(stimulus.random, 2), *_DATA_PORTS)
    if supports.faults:
        yield stalled("faults", stimulus.faults)
    if design.has_buffer and shows_chain:
        yield stalled("processes", stimulus.processes)
    if supports.any_version and design.has_versions:
        yield BulkCase(f"{NAME}.constellations", design, stimulus.constellations)
    if not shows_chain:
        yield from timing_cases(design, slow=True)
        yield BulkCase(f"{NAME}.neighbours", design, partial(neighbours, design), stalls=stalls / 4)
        return
    if design.model.checks_block and not design.has_codec:
        yield BulkCase(f"{NAME}.twins", design, partial(near_twins, design))
    yield BulkCase(f"{NAME}.sizes", design, stimulus.sizes, stalls=stalls)
    if design.sink == SAMPLES:
        yield BulkCase(f"{NAME}.samples", design, partial(samples, design))
    if design.has_buffer and supports.tolerance_db:
        yield BulkCase(f"{NAME}.saturation", design, stimulus.saturation)
    yield from common_cases(design, slow=True)


def _can_interrupt(design: UserDesign) -> bool:
    is_short = design.has_codec and design.parameters.max_tb_size < 2 * _LEAST_PAYLOAD
    return design.supports.reset and not is_short


class _Stimulus:
    def __init__(self, design: UserDesign) -> None:
        self._design = design
        self.kinds = self._small_formats()
        if not self.kinds:
            raise HarqError("no legal format is within what the design supports")

    def versions(self, channel: Channel, modulation: Modulation, rng: Generator) -> list[Command]:
        commands = [
            transmission(rng, self._design, pick(rng, formats), xrv)
            for kind, formats in self.kinds.items()
            for xrv in kind.xrvs
            if kind[:2] == (channel, modulation)
        ]
        return self._supported(observed(self._design, commands))

    def constellations(self, rng: Generator) -> list[Command]:
        """Every one, and every s, r and r_max, on each kind of format."""
        shifts = [(s, r, r_max) for s in (0, 1) for r_max in (2, 4) for r in range(r_max)]
        commands = []
        for kind, formats in self.kinds.items():
            orders = all_constellations(kind.modulation)
            count = max(len(shifts), len(orders))
            for shift, order in islice(zip(cycle(shifts), cycle(orders)), count):
                version = Version(*shift, order)
                commands.append(transmission(rng, self._design, pick(rng, formats), version))
        return self._supported(observed(self._design, commands))

    def random(self, count: int, rng: Generator) -> list[Command]:
        if self._design.decodes:
            formats = [self._any_format(rng) for _ in range(count)]
            return verdicts.passing(self._design, formats, rng)
        commands = [self._send(rng, self._any_format(rng)) for _ in range(count)]
        return self._supported(observed(self._design, commands))

    def sizes(self, rng: Generator) -> list[Command]:
        """The formats in real use, and on each link the most that the design takes."""
        design, formats = self._design, list(STANDARD_PRESETS.values())
        for channel, modulation in dict.fromkeys(kind[:2] for kind in self.kinds):
            width = modulation.bits_per_symbol
            counts = channel.symbol_counts(modulation)
            n_data = max(n * width for n in counts if n * width <= design.supports.max_n_data)
            for tb_size in (1, min(n_data, design.parameters.max_tb_size)):
                formats.append(Format(tb_size, modulation, n_data, None, channel))
        commands = [self._send(rng, fmt) for fmt in formats if design.holds(fmt)]
        return self._supported(
            observed(design, commands or [self._send(rng, self._any_format(rng))])
        )

    def faults(self, rng: Generator) -> list[Command]:
        fmt = self._any_format(rng)
        lengths = [self._send(rng, fmt, surplus=surplus) for surplus in (-3, 0, 2, 0)]
        return self._supported(faults(self._design, rng) + observed(self._design, lengths))

    def processes(self, rng: Generator) -> list[Command]:
        """Each process combines three transmissions at full gain, and then takes new data."""
        parameters = self._design.parameters
        blocks = [self._any_format(rng) for _ in range(parameters.processes)]
        commands = self._design.allocations(fmt.n_buffer for fmt in blocks)
        for new_data in (True, False, False, True):
            for process in map(int, rng.permutation(len(blocks))):
                options = {"process": process, "new_data": new_data, "gain": 30000}
                commands.append(self._send(rng, blocks[process], **options))
            commands += self._design.reads(*range(len(blocks)))
        return self._supported(commands)

    def saturation(self, rng: Generator) -> list[Command]:
        """The same values again and again, and then the loudest: a sum that wraps changes sign."""
        commands = []
        for formats in self.kinds.values():
            word, block = self._send(rng, pick(rng, formats), new_data=False)
            assert block is not None
            loudest = np.sign(block) * (2 ** (self._design.predictor().sink.width - 1) - 1)
            for values, times in (block, 8), (loudest, 8):
                commands += [Command(word | pack(new_data=not n), values) for n in range(times)]
        return self._supported(observed(self._design, commands))

    def fitted(self, commands: _Commands, rng: Generator) -> list[Command]:
        """Another stimulus, cut to what the design claims, with no verdict left in doubt."""
        design, kept = self._design, self._supported(commands(rng))
        return decisive(design, rng, kept) if design.supports.tolerance_db else kept

    def _send(self, rng: Generator, fmt: Format, **options: Any) -> Command:
        return transmission(rng, self._design, fmt, some_version(rng, self._design, fmt), **options)

    def _any_format(self, rng: Generator) -> Format:
        return pick(rng, pick(rng, list(self.kinds.values())))

    def _small_formats(self) -> dict[Kind, list[Format]]:
        """Drawn once, from a seed of their own, so that every run has the same bins."""
        design, rng = self._design, np.random.default_rng(0)
        kinds: dict[Kind, list[Format]] = {}
        largest, symbols = design.parameters.max_tb_size, 600 if design.decodes else 240
        for channel in design.parameters.channels:
            for modulation in channel.modulations * _DRAWS:
                fmt = small_format(rng, channel, modulation, most_symbols=symbols, largest=largest)
                # A reset in mid-block needs a block of some length.
                if design.holds(fmt) and fmt.symbols >= 24 and self._suits_codec(fmt):
                    kinds.setdefault(design.kind_of(fmt), []).append(fmt)
        return dict(sorted(kinds.items()))

    def _suits_codec(self, fmt: Format) -> bool:
        """It has bytes enough to interrupt, and a modem receiver can deliver it."""
        design = self._design
        if design.has_codec and _can_interrupt(design) and fmt.tb_size < _LEAST_PAYLOAD:
            return False
        return not (design.decodes and design.has_buffer) or code_rate(fmt) <= EASY_RATE

    def _supported(self, commands: list[Command]) -> list[Command]:
        """Leave out the formats, versions and faults that the design does not claim."""
        design, predictor, kept = self._design, self._design.predictor(), []
        for command in commands:
            sent = predictor.decode(command.descriptor)
            if sent and not design.takes(sent):
                continue
            # Without faults every block has the right length, so a refusal changes nothing.
            if predictor.answer(command).status is Status.OK or design.supports.faults:
                kept.append(command)
        return kept
