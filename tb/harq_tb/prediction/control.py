"""Predictors of the version controller, alone and in front of a chain."""

from dataclasses import replace
from functools import cached_property

import harq_golden as golden
from harq_golden import Control
from harq_golden.signalling.control import process_number
from harq_rtl import DECISION, DESCRIPTOR, SIGNALLING, Cause, Op, Status
from harq_rtl.control.commands import COMMAND
from harq_rtl.descriptors import VERSION_FIELDS, pack, unpack, version_fields

from ..beats import DESCRIPTORS, NOTHING
from ..transactions import Command
from .decoding import Decided, decode_descriptor
from .predictor import Answer, Predictor
from .receiving import Receiver
from .refusal import RefusalError, refusing, require
from .sending import Transmitter


class VersionController(Predictor):
    """A block of output is the completed descriptor, so a position is the number of its bit."""

    stage = "descriptor"
    checks_block = True
    descriptor_bits, decision_bits = COMMAND.size, DECISION.size

    @cached_property
    def _controller(self) -> golden.VersionController:
        return golden.VersionController()

    def takes_block(self, descriptor: int) -> bool:
        return False

    def answer(self, command: Command) -> Answer:
        word, answer = self.complete(command.descriptor)
        return answer._replace(block=self.source.unpack([word]))

    def complete(self, command: int) -> tuple[int, Answer]:
        signalling, word = divmod(command, 1 << DESCRIPTOR.size)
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
        report = pack(
            DECISION,
            value=control.value,
            indicator=control.indicator,
            process=process,
            band=band,
            new_data=new_data,
        )
        return pack(**fields), Answer(
            Status.OK, None, replace(sent, version=version), report << self.cause_bits, decided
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
                choose, new_data = self._controller.choose, bool(fields["new_data"])
                decision = choose(scheme, fmt, new_data=new_data, process=process, **when)
            else:
                control = Control(fmt, given["value"], given["indicator"], process)
                decision = self._controller.follow(scheme, control, **when)
        return Decided(scheme, decision, frame, processes, bool(given["choose"]))


class _Controlled(Predictor):
    descriptor_bits, decision_bits = COMMAND.size, DECISION.size

    @cached_property
    def _controller(self) -> VersionController:
        return VersionController(self.parameters, NOTHING, DESCRIPTORS)

    def answer(self, command: Command) -> Answer:
        word, control = self._controller.complete(command.descriptor)
        if control.status is Status.ILLEGAL:
            return control
        answer = super().answer(Command(word, command.block))
        return answer._replace(report=answer.report | control.report, decided=control.decided)


class ControlledTransmitter(_Controlled, Transmitter):
    pass


class ControlledReceiver(_Controlled, Receiver):
    pass
