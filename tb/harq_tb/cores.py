"""Every core, described once.

The regression, the export with its AXI wrappers, the sign-off, `--dut` and the manual's tables
all read these records. docs/architecture.md shows how to add one.
"""

from dataclasses import replace
from fractions import Fraction
from functools import partial

import harq_rtl as rtl
from harq_golden import Channel, FixedPoint

from .beats import (
    BITS,
    BYTES,
    CODE_SETS,
    CODED_TRIPLES,
    DESCRIPTORS,
    NOTHING,
    PLACES,
    SAMPLES,
    SOFT_TRIPLES,
    SOFT_VALUES,
    WORD_BITS,
    WORD_VALUES,
    Count,
)
from .design import Design
from .prediction import control, hs_scch, modem, receiving, sending
from .suites import chain, scheme
from .suites import hs_scch as hs_scch_suites
from .suites import modem as modem_suites
from .tops import TurboInterleaver

# The chains hold all the logic of a single stage, which moves a bit a clock unless it says so.
_stage = partial(Design, clocks=Count(n_data=1, segments=32), measured=False)
_CATEGORY_14_AT_50_MHZ = Count(n_data=1, n_buffer=1, plus=8000)
_BESIDE_A_READ_OUT = Count(combine_or_read=1, n_buffer=Fraction(1, 8), plus=300)

RATE_MATCHER = _stage(
    "rate_matcher",
    rtl.RateMatcher,
    sending.RateMatcher,
    sink=CODED_TRIPLES,
    source=BITS,
    clocks=Count(triples=1, n_data=1, plus=300),
    overlapped=Count(store_or_send=1, plus=220),
    latency=Count(triples=1, plus=300),
    suites=(*chain.STAGE, *chain.RATE_MATCHING),
)
SCRAMBLER = _stage(
    "scrambler",
    rtl.Scrambler,
    sending.Scrambler,
    sink=BITS,
    source=BITS,
    latency=Count(plus=15),
    suites=chain.STAGE,
)
INTERLEAVER = _stage(
    "interleaver",
    rtl.Interleaver,
    sending.Interleaver,
    sink=BITS,
    source=BITS,
    latency=Count(longest=1, plus=30),
    suites=(*chain.STAGE, *chain.INTERLEAVING),
)
MAPPER = _stage(
    "mapper",
    rtl.Mapper,
    sending.Mapper,
    sink=BITS,
    source=SAMPLES,
    latency=Count(plus=20),
    suites=(*chain.STAGE, chain.CONSTELLATIONS),
)
TRANSMITTER = Design(
    "transmitter",
    rtl.Transmitter,
    sending.Transmitter,
    sink=CODED_TRIPLES,
    source=SAMPLES,
    clocks=_CATEGORY_14_AT_50_MHZ,
    overlapped=Count(store_or_send=1, segments=32, plus=220),
    latency=Count(triples=1, longest=1, plus=300),
    suites=(*chain.CHAIN, chain.BACKLOG),
)
DEMAPPER = _stage(
    "demapper",
    rtl.Demapper,
    receiving.Demapper,
    sink=SAMPLES,
    source=SOFT_VALUES,
    latency=Count(plus=30),
    suites=(*chain.STAGE, chain.CONSTELLATIONS, chain.SAMPLE_SWEEP),
)
DEINTERLEAVER = _stage(
    "deinterleaver",
    rtl.Deinterleaver,
    receiving.Deinterleaver,
    sink=SOFT_VALUES,
    source=SOFT_VALUES,
    latency=Count(longest=1, plus=50),
    suites=(*chain.STAGE, *chain.INTERLEAVING),
)
DESCRAMBLER = _stage(
    "descrambler",
    rtl.Descrambler,
    receiving.Descrambler,
    sink=SOFT_VALUES,
    source=SOFT_VALUES,
    latency=Count(plus=15),
    suites=chain.STAGE,
)
SOFT_BUFFER = _stage(
    "soft_buffer",
    rtl.SoftBuffer,
    receiving.SoftBuffer,
    sink=SOFT_VALUES,
    source=SOFT_TRIPLES,
    clocks=Count(n_data=1, n_buffer=Fraction(33, 32), plus=300),
    overlapped=_BESIDE_A_READ_OUT,
    latency=Count(n_data=1, n_buffer=Fraction(1, 32), plus=450),
    suites=(*chain.SLOW_STAGE, *chain.RATE_MATCHING, *chain.BUFFER, chain.SATURATION),
)
RECEIVER = Design(
    "receiver",
    rtl.Receiver,
    receiving.Receiver,
    sink=SAMPLES,
    source=SOFT_TRIPLES,
    clocks=_CATEGORY_14_AT_50_MHZ,
    overlapped=replace(_BESIDE_A_READ_OUT, segments=32),
    latency=Count(n_data=1, n_buffer=Fraction(1, 32), segments=6, longest=1, plus=450),
    suites=(*chain.CHAIN, *chain.BUFFER, *chain.DEMAPPING, chain.loop_with(TRANSMITTER)),
)
CONTROLLER = Design(
    "controller",
    rtl.VersionController,
    control.VersionController,
    sink=NOTHING,
    source=DESCRIPTORS,
    clocks=Count(plus=100),
    latency=Count(plus=100),
    suites=scheme.CONTROLLER,
)
CONTROLLED_TRANSMITTER = replace(
    TRANSMITTER,
    name="controlled_transmitter",
    core=rtl.ControlledTransmitter,
    model=control.ControlledTransmitter,
    latency=replace(TRANSMITTER.latency, plus=400),
    suites=(*scheme.CHAIN, scheme.STALLED_SIGNALS),
    measured=False,
    mutated=("core",),
)
CONTROLLED_RECEIVER = replace(
    RECEIVER,
    name="controlled_receiver",
    core=rtl.ControlledReceiver,
    model=control.ControlledReceiver,
    latency=replace(RECEIVER.latency, plus=700),
    suites=(*scheme.CHAIN, scheme.LOST_CONTROL, scheme.loop_with(CONTROLLED_TRANSMITTER)),
    measured=False,
    mutated=("core",),
)

# The decoders' counts are for 6 iterations on 5 engines.
_TABLES = 1200
_coder = partial(Design, measured=False)
ENCODER = _coder(
    "encoder",
    rtl.Encoder,
    modem.Encoder,
    sink=BYTES,
    source=CODED_TRIPLES,
    clocks=Count(triples=Fraction(9, 8), code_block=1, plus=_TABLES),
    latency=Count(code_block=1, plus=_TABLES),
    suites=modem_suites.ENCODER,
)
DECODER = _coder(
    "decoder",
    rtl.Decoder,
    modem.Decoder,
    sink=SOFT_TRIPLES,
    source=BYTES,
    clocks=Count(triples=2, code_block=14, plus=8000),
    latency=Count(code_block=14, plus=8000),
    suites=modem_suites.DECODER,
    mutated=("*.decoding", "*.dealer", "*.collector*"),
)
MODEM_TRANSMITTER = _coder(
    "modem_transmitter",
    rtl.ModemTransmitter,
    modem.ModemTransmitter,
    sink=BYTES,
    source=SAMPLES,
    clocks=Count(triples=Fraction(9, 8), n_data=1, payload_bytes=1, code_block=1, plus=8000),
    overlapped=Count(store_or_send=Fraction(9, 8), payload_bytes=1, code_block=1, plus=1500),
    latency=Count(triples=Fraction(9, 8), longest=1, payload_bytes=1, code_block=1, plus=1500),
    suites=modem_suites.TRANSMITTER,
    mutated=("core", "*.payloads*"),
)
MODEM_RECEIVER = _coder(
    "modem_receiver",
    rtl.ModemReceiver,
    modem.ModemReceiver,
    sink=SAMPLES,
    source=BYTES,
    clocks=Count(n_data=1, n_buffer=1, code_block=14, plus=7900),
    latency=Count(n_data=1, n_buffer=1, longest=1, code_block=29, plus=16000),
    suites=modem_suites.RECEIVER,
    mutated=("core", "*.delivery*"),
)
CONTROLLED_MODEM_TRANSMITTER = replace(
    MODEM_TRANSMITTER,
    name="controlled_modem_transmitter",
    core=rtl.ControlledModemTransmitter,
    model=control.ControlledModemTransmitter,
    suites=modem_suites.CONTROLLED,
    mutated=("core",),
)
CONTROLLED_MODEM_RECEIVER = replace(
    MODEM_RECEIVER,
    name="controlled_modem_receiver",
    core=rtl.ControlledModemReceiver,
    model=control.ControlledModemReceiver,
    suites=(*modem_suites.CONTROLLED, modem_suites.loop_with(CONTROLLED_MODEM_TRANSMITTER)),
    mutated=("core",),
)

HS_SCCH_ENCODER = Design(
    "hs_scch_encoder",
    rtl.HsScchEncoder,
    hs_scch.HsScchEncoder,
    sink=NOTHING,
    source=WORD_BITS,
    clocks=Count(plus=160),
    latency=Count(plus=10),
    suites=hs_scch_suites.ENCODER,
)
HS_SCCH_DECODER = Design(
    "hs_scch_decoder",
    rtl.HsScchDecoder,
    hs_scch.HsScchDecoder,
    sink=WORD_VALUES,
    source=CODE_SETS,
    clocks=Count(plus=4300),
    latency=Count(plus=700),
    suites=(
        *hs_scch_suites.DECODER,
        hs_scch_suites.loop_with(HS_SCCH_ENCODER, MODEM_TRANSMITTER, MODEM_RECEIVER),
    ),
)

# All that concerns a chain is away from its default: two H-Set 1 processes on a small FPGA.
_SMALL = rtl.Parameters(
    fixed_point=FixedPoint(iq_width=10, soft_width=6),
    channels=(Channel.HSDSCH,),
    max_tb_size=4664,
    capacity=19200,
    processes=2,
    single_port=True,
    overlap=False,
    engines=1,
)
_small = partial(replace, parameters=_SMALL, measured=False)
SMALL_TRANSMITTER = _small(TRANSMITTER, name="small_transmitter", suites=chain.SMALL_CHAIN)
SMALL_RECEIVER = _small(
    RECEIVER,
    name="small_receiver",
    clocks=replace(RECEIVER.clocks, n_data=2),
    latency=Count(n_data=2, n_buffer=Fraction(1, 4), longest=1, plus=450),
    suites=(*chain.SMALL_CHAIN, *chain.SMALL_PROCESSES, chain.SAMPLE_SWEEP),
)
SMALL_SOFT_BUFFER = _small(
    SOFT_BUFFER,
    name="small_soft_buffer",
    clocks=Count(n_data=2, n_buffer=Fraction(5, 4), plus=300),
    latency=Count(n_data=2, n_buffer=Fraction(1, 4), plus=450),
    suites=chain.SMALL_BUFFER,
    mutated=("*.banks*", "*.combiner"),
)
SMALL_CONTROLLER = _small(
    CONTROLLER,
    name="small_controller",
    parameters=rtl.Parameters(channels=(Channel.GENERIC,), max_tb_size=90, processes=5),
    suites=scheme.SMALL_CONTROLLER,
    mutated=("*.planner",),
)
SMALL_MODEM_RECEIVER = _small(
    MODEM_RECEIVER,
    name="small_modem_receiver",
    suites=modem_suites.SMALL_RECEIVER,
    mutated=("*.delivery", "*.reporter"),
)
SINGLE_DECODER = replace(
    DECODER,
    name="single_decoder",
    parameters=rtl.Parameters(engines=1),
    suites=modem_suites.SINGLE_DECODER,
    mutated=("core", "*.reporter", "*.dealer.pipeline", "*.engine_0", "*.engine_0.[bcprw]*"),
)
WEIGHTED_DEMAPPER = replace(
    DEMAPPER,
    name="weighted_demapper",
    parameters=rtl.Parameters(weights=True),
    suites=chain.WEIGHTS,
    mutated=("*.datapath.pipeline",),
)
TURBO_INTERLEAVER = _coder(
    "turbo_interleaver",
    TurboInterleaver,
    modem.TurboInterleaver,
    sink=BITS,
    source=PLACES,
    clocks=Count(code_block=2, plus=_TABLES),
    latency=ENCODER.latency,
    suites=modem_suites.INTERLEAVER,
    parameters=rtl.Parameters(max_tb_size=5090),
    mutated=("*.tables*", "*.order*"),
)

DESIGNS = {each.name: each for each in list(vars().values()) if isinstance(each, Design)}
"""The records above."""


def released() -> list[Design]:
    """One for each core. The other designs are small builds of these, or parts of them."""
    return [each for each in DESIGNS.values() if each.parameters == rtl.Parameters()]
