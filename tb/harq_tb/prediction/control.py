"""Predictors of the version controller, alone and in front of a chain."""

from dataclasses import replace

import harq_golden as golden
from harq_golden import Control, HarqError
from harq_rtl import DECISION, DESCRIPTOR, SIGNALLING, Op, Parameters, Status
from harq_rtl.control.commands import COMMAND, REPORT
from harq_rtl.descriptors import VERSION_FIELDS, pack, unpack, version_fields

from ..transactions import Command
from .decoding import Decided
from .predictor import Answer, Predictor
from .receiving import Receiver
from .sending import Transmitter


class VersionController(Predictor):
    """A block of output is the completed descriptor, so a position is the number of its bit."""

    stage = "descriptor"
    ports = "bits", "descriptors"
    checks_block = True
    descriptor_bits, status_bits = COMMAND.size, REPORT.size

    def __init__(self, parameters: Parameters) -> None:
        super().__init__(parameters)
        self._controller = golden.VersionController()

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
        sent = self.decode(pack(**fields))
        decided = sent and self._decide(sent.fmt, fields, unpack(signalling, SIGNALLING))
        if not sent or not decided:
            return 0, Answer(Status.ILLEGAL)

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
            Status.OK, None, replace(sent, version=version), report, decided
        )

    def _decide(
        self, fmt: golden.Format, fields: dict[str, int], given: dict[str, int]
    ) -> Decided | None:
        schemes, frame, processes = self.parameters.schemes, given["frame"], given["processes"]
        if given["scheme"] >= len(schemes) or processes > self.parameters.processes:
            return None
        scheme, process = schemes[given["scheme"]], fields["process"]
        try:
            if given["choose"]:
                decision = self._controller.choose(
                    scheme,
                    fmt,
                    new_data=bool(fields["new_data"]),
                    process=process,
                    frame=frame,
                    processes=processes,
                )
            else:
                control = Control(fmt, given["value"], given["indicator"], process)
                decision = self._controller.follow(
                    scheme, control, frame=frame, processes=processes
                )
        except HarqError:
            return None
        return Decided(scheme, decision, frame, processes, bool(given["choose"]))


class _Controlled(Predictor):
    descriptor_bits, status_bits = COMMAND.size, REPORT.size

    def __init__(self, parameters: Parameters) -> None:
        super().__init__(parameters)
        self._controller = VersionController(parameters)

    def answer(self, command: Command) -> Answer:
        word, control = self._controller.complete(command.descriptor)
        answer = super().answer(Command(word, command.block))
        return answer._replace(report=control.report, decided=control.decided)


class ControlledTransmitter(_Controlled, Transmitter):
    pass


class ControlledReceiver(_Controlled, Receiver):
    pass
