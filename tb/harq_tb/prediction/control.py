"""Predictors of the version controller, alone and in front of a chain."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

import harq_golden as golden
from harq_golden import Control
from harq_golden.signalling.control import process_number
from harq_rtl import DECISION, SIGNALLING, Cause, Op, Status
from harq_rtl.control.commands import COMMAND, MODEM_REPORT
from harq_rtl.descriptors import VERSION_FIELDS, pack, unpack, version_fields

from ..beats import DESCRIPTORS, NOTHING
from ..transactions import Command
from .decoding import Decided, decode_descriptor
from .modem import ModemReceiver, ModemTransmitter
from .predictor import Answer, Predictor
from .receiving import Receiver
from .refusal import RefusalError, refusing, require
from .sending import Transmitter

_DECISION = {name: field.width for name, field in DECISION}


class VersionController(Predictor):
    """A block of output is the completed descriptor, so a position is the number of its bit."""

    stage = "descriptor"
    checks_block = True
    descriptor_bits = COMMAND.size

    def report_fields(self) -> dict[str, int]:
        return super().report_fields() | _DECISION

    @cached_property
    def memory(self) -> golden.VersionController:
        return golden.VersionController()

    def takes_block(self, descriptor: int) -> bool:
        return False

    def answer(self, command: Command) -> Answer:
        word, answer = self.complete(command.descriptor)
        return answer._replace(block=self.source.unpack([word]))

    def output_lengths(self, commands: Iterable[Command]) -> list[int]:
        return [1 for _ in commands]

    def complete(self, command: int) -> tuple[int, Answer]:
        signalling, word = divmod(command, 1 << Predictor.descriptor_bits)
        fields = unpack(word)
        if fields["op"] != Op.COMBINE:
            return word, Answer(Status.OK)
        fields |= dict.fromkeys(VERSION_FIELDS, 0)
        try:
            sent = decode_descriptor(pack(**fields), self.parameters, block=True)
            decided = self._decide(sent.fmt, fields, unpack(signalling, SIGNALLING))
        except RefusalError as refusal:
            return 0, self.refused(refusal.cause)

        control, process, band, version, new_data = decided.decision
        fields |= version_fields(version, sent.fmt.modulation)
        fields |= {"process": process, "new_data": new_data}
        report = self.report(
            value=control.value,
            indicator=control.indicator,
            process=process,
            band=band,
            new_data=new_data,
        )
        return pack(**fields), Answer(
            Status.OK, None, replace(sent, version=version), report, decided
        )

    def _decide(self, fmt: golden.Format, fields: dict[str, int], given: dict[str, int]) -> Decided:
        schemes, frame, processes = self.parameters.schemes, given["frame"], given["processes"]
        require(given["scheme"] < len(schemes), Cause.SCHEME)
        scheme, process = schemes[given["scheme"]], fields["process"]
        require(fmt.modulation in scheme.modulations, Cause.SCHEME)
        require(frame < scheme.counter.frames, Cause.FRAME)
        require(processes <= self.parameters.processes, Cause.N_ARQ)
        with refusing(Cause.N_ARQ):
            process_number(scheme, process, frame, processes)
        require(given["choose"] or given["indicator"] < 2**scheme.indicator_bits, Cause.INDICATOR)
        when = {"frame": frame, "processes": processes}
        with refusing(Cause.VALUE):
            if given["choose"]:
                choose, new_data = self.memory.choose, bool(fields["new_data"])
                decision = choose(scheme, fmt, new_data=new_data, process=process, **when)
            else:
                control = Control(fmt, given["value"], given["indicator"], process)
                decision = self.memory.follow(scheme, control, **when)
        return Decided(scheme, decision, frame, processes, bool(given["choose"]))


class _Controlled(Predictor):
    descriptor_bits = COMMAND.size

    def report_fields(self) -> dict[str, int]:
        return super().report_fields() | _DECISION

    @cached_property
    def _controller(self) -> VersionController:
        return VersionController(replace(self.parameters, cause=True), NOTHING, DESCRIPTORS)

    def answer(self, command: Command) -> Answer:
        word, control = self._controller.complete(command.descriptor)
        report = self.report(**self._controller.reported(control.report))
        if control.status is Status.ILLEGAL:
            return control._replace(report=report)
        answer = super().answer(Command(self.completed(command.descriptor, word), command.block))
        return answer._replace(report=answer.report | report, decided=control.decided)

    def completed(self, given: int, word: int) -> int:
        """The descriptor that the chain gets, where the controller has made `word`."""
        return word


class _ControlledModem(_Controlled):
    def report_fields(self) -> dict[str, int]:
        return _DECISION | {name: field.width for name, field in list(MODEM_REPORT)[2:]}


class ControlledTransmitter(_Controlled, Transmitter):
    pass


class ControlledReceiver(_Controlled, Receiver):
    @cached_property
    def _begun(self) -> set[int]:
        """The processes on which a block has begun, of which nothing has been combined yet."""
        return set()

    def answer(self, command: Command) -> Answer:
        answer = super().answer(command)
        if answer.decided and answer.status is not Status.ILLEGAL:
            self._begun.discard(answer.decided.decision.process)
        return answer

    def completed(self, given: int, word: int) -> int:
        fields = unpack(word)
        if fields["op"] == Op.COMBINE and fields["new_data"]:
            self._begun.add(fields["process"])
        return word | pack(new_data=fields["process"] in self._begun)


class ControlledModemTransmitter(_ControlledModem, ModemTransmitter):
    def answer(self, command: Command) -> Answer:
        before = self._controller.memory.copy()
        answer = super().answer(command)
        if answer.status is not Status.OK:
            self._controller.memory = before
        return answer

    def completed(self, given: int, word: int) -> int:
        new_data = pack(new_data=1)
        return word & ~new_data | given & new_data


class ControlledModemReceiver(_ControlledModem, ControlledReceiver, ModemReceiver):
    pass
