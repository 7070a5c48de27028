"""The values that a design may be handed, in place of deriving them."""

from dataclasses import replace

import numpy as np
import pytest

from harq_golden import Channel, preset
from harq_rtl import Parameters, descriptor, read_descriptor
from harq_sim.verify.dut.widths import needs
from harq_tb.cores import DESIGNS
from harq_tb.corners import corners_of
from harq_tb.derived import OF_BLOCK
from harq_tb.space import Supports
from harq_tb.user_design import UserDesign, UserFixedPoint


def design_of(core, supports=None, **built):
    parameters = Parameters(channels=(Channel.HSDSCH,), **built)
    return UserDesign.like(DESIGNS[core], parameters=parameters, supports=supports or Supports())


def test_the_values_of_h_set_1_are_those_worked_out_by_hand():
    """3202 + 24 + 4 bits a stream, into 9600. Xrv 2 has s = 1 and r = 1, and punctures to 4800."""
    fields = design_of("rate_matcher").fields(descriptor(preset("hset1-qpsk"), 2))
    expected = {"n_tti": 9690, "n_buffer": 9600, "code_blocks": 1, "code_block_size": 3226}
    expected |= {"fillers": 0, "codes": 5, "n_data": 4800, "xrv": 2, "b": 0, "r_max": 4}
    for name, values in {
        "n": (3230, 3185, 3185),
        "nt": (3230, 785, 785),
        "e_plus": (3230, 6370, 3185),
        "e_minus": (0, 4800, 2400),
        "e_ini": (3230 - 807, 3185 - 1592, 3185 - 796),
    }.items():
        expected |= {f"{name}_{s}": n for s, n in zip(("sys", "p1", "p2"), values, strict=True)}
    assert {name: fields[name] for name in expected} == expected


def test_a_read_has_no_block_to_tell_of():
    fields = design_of("soft_buffer").fields(read_descriptor(3))
    assert {fields[name] for name in OF_BLOCK} == {0}


@pytest.mark.parametrize(
    "design",
    [
        design_of("rate_matcher"),
        design_of("soft_buffer", Supports(repetition=False), capacity=9000),
    ],
)
def test_no_corner_passes_the_bound_that_a_port_must_hold(design):
    needed, design = needs(design, {}), replace(design, handed=tuple(OF_BLOCK))
    for fmt, version in corners_of(design.space).formats:
        fields = design.fields(word := descriptor(fmt, version))
        on_port = design.port_word(word)
        for name, place in list(design.places().items())[-len(OF_BLOCK) :]:
            assert on_port >> place.start & 2 ** len(place) - 1 == fields[name]
            assert fields[name] <= needed[name].largest < 2 ** needed[name].width


def test_16_bit_samples_are_demapped_exactly():
    """For 16QAM the metrics are y and 2A - |y| within the inner levels, and 2y - 2A beyond."""
    fixed, unit = UserFixedPoint(16, 16), 1295
    soft = fixed.demap(np.array([[-32768, 100]]), "16qam", 2**fixed.gain_shift // 2)
    assert soft.tolist() == [-(32768 - unit), 50, (2 * unit - 32768) // 2, (2 * unit - 100) // 2]
