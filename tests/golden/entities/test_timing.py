"""A frame or an N_ARQ that is left out."""

import numpy as np
import pytest

from golden.cases import noiseless
from harq_golden import (
    SCHEMES,
    Control,
    Format,
    HarqError,
    HarqLink,
    HarqReceiver,
    HarqTransmitter,
    VersionController,
    attempts,
)

QPSK = Format(72, "qpsk", 120, channel="generic")
EDCH_2_MS, EDCH_10_MS = (Format(72, "bpsk", n_data, channel="edch") for n_data in (120, 150))
PAYLOAD = np.ones(72, int)
USUAL = [
    *((name, QPSK, 6) for name in ("cfn-sho", "mimo-rsn")),
    ("edch-rsn", EDCH_2_MS, 8),
    *((name, EDCH_10_MS, 4) for name in ("edch-rsn", "cfn-b")),
]


@pytest.mark.parametrize("name", ["cfn-sho", "cfn-a", "cfn-b-2", "mimo-rsn", "edch-rsn"])
def test_a_scheme_that_reads_the_frame_asks_for_it(name):
    scheme, fmt = SCHEMES[name], EDCH_2_MS if name == "edch-rsn" else QPSK
    transmitter = HarqTransmitter(name)
    sent = transmitter.send(PAYLOAD, fmt, process=0, frame=0)
    transmitter.answer(0, False)
    for call in (
        lambda: HarqTransmitter(name).send(PAYLOAD, fmt, process=0),
        lambda: transmitter.resend(process=0),
        lambda: HarqReceiver(name).receive(sent.control, noiseless(sent.bits)),
        lambda: VersionController().choose(scheme, fmt, new_data=True, process=0),
        lambda: VersionController().follow(scheme, sent.control),
    ):
        with pytest.raises(HarqError, match=r"give the (CFN|TTIN) as `frame`"):
            call()


@pytest.mark.parametrize(("name", "fmt", "n_arq"), USUAL)
def test_every_entry_has_the_same_n_arq(name, fmt, n_arq):
    due = attempts(name, fmt, 12, frame=1, processes=n_arq)
    assert attempts(name, fmt, 12, frame=1) == due
    transmitter, receiver = HarqTransmitter(name, max_attempts=12), HarqReceiver(name)
    controller = VersionController()
    for number, (frame, _, _, version) in enumerate(due):
        when = {"process": 1, "frame": frame}
        sent = transmitter.resend(**when) if number else transmitter.send(PAYLOAD, fmt, **when)
        transmitter.answer(1, False)
        heard = receiver.receive(sent.control, noiseless(sent.bits), frame=frame).decision
        chosen = controller.choose(SCHEMES[name], fmt, new_data=not number, **when)
        assert (sent.version, heard.version, chosen.version) == (version, version, version)
        assert heard.process == 1


@pytest.mark.parametrize(("name", "fmt", "n_arq"), [("chase", QPSK, 6), *USUAL])
def test_a_link_serves_the_usual_number_of_processes(name, fmt, n_arq):
    served = []

    def channel(sent, stream, receiver):
        served.append(sent.process)
        return noiseless(sent.bits)

    ends = HarqTransmitter(name, max_attempts=1), HarqReceiver(name)
    HarqLink(*ends, fmt, channel, np.random.default_rng(1)).run(2 * n_arq)
    assert served == 2 * list(range(n_arq))


def test_a_scheme_that_reads_no_frame_asks_for_nothing():
    sent = HarqTransmitter("chase").send(PAYLOAD, QPSK, process=7)
    assert sent.control == Control(QPSK, 0, 0, 7)
    assert HarqReceiver("chase").receive(sent.control, noiseless(sent.bits)).ack


def test_two_ttis_at_once_have_no_usual_n_arq():
    transmitter = HarqTransmitter("edch-rsn")
    transmitter.send(PAYLOAD, EDCH_2_MS, frame=5)
    with pytest.raises(HarqError, match="give `processes`"):
        transmitter.send(PAYLOAD, EDCH_10_MS, frame=6)
