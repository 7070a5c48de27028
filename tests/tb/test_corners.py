"""The corners are those of the formulas, and a right design hits them whatever it supports."""

from itertools import product

import numpy as np
import pytest

from harq_golden import Channel, HarqError, Modulation
from harq_golden.mapping.rate_matching import first_stage_patterns, second_stage_patterns
from harq_rtl import Parameters, Status
from harq_tb import cores
from harq_tb.corners import corners_of
from harq_tb.corners.grid import Grid
from harq_tb.corners.sizes import Sizes
from harq_tb.corners.terms import Aim
from harq_tb.coverage import sample
from harq_tb.plan import cases_of, make_user_plan
from harq_tb.scoreboard import Agreed
from harq_tb.space import Supports
from harq_tb.stimulus.draws import any_format, any_version
from harq_tb.transactions import Trace
from harq_tb.user_design import UserDesign

CORES = [each for each in cores.released() if each.is_plain and not each.has_codec]


def users(core, supports=None, channels=("hsdsch",), **parameters):
    built = Parameters(channels=channels, **parameters)
    return UserDesign.like(core, parameters=built, supports=supports or Supports())


def test_the_sizes_are_those_of_the_model():
    rng, design = np.random.default_rng(1), cores.RATE_MATCHER
    formats = [any_format(rng, design, 57600, None) for _ in range(500)]
    sent = [(fmt, any_version(rng, fmt.modulation)) for fmt in formats]
    sizes = Sizes.of(design.space.links, sent)
    found = np.array(sizes.first_stage() + sizes.second_stage()).transpose(2, 0, 1)
    due = [first_stage_patterns(fmt) + second_stage_patterns(fmt, each) for fmt, each in sent]
    assert found.tolist() == [[list(vars(each).values()) for each in row] for row in due]


def test_corners_of_hsdsch_that_were_worked_out_by_hand():
    labels, sent = corners_of(users(cores.RATE_MATCHER).space)
    formats = [fmt for fmt, _ in sent]
    # Around 40 bits with the CRC, around each multiple of 5114, and both ends.
    sizes = {edge - 24 + side for edge in (40, *range(5114, 42192, 5114)) for side in (-1, 0, 1)}
    assert sizes | {1, 42192} <= {fmt.tb_size for fmt in formats}
    assert {fmt.symbols // 480 for fmt in formats} == set(range(1, 16))
    assert {-1, 0, 1} <= {fmt.n_data - fmt.n_buffer for fmt in formats}
    assert {-1, 0, 1} <= {fmt.n_ir - fmt.n_tti for fmt in formats if fmt.n_ir}
    # Nine blocks of ⌈42216 / 9⌉ bits and their tails.
    n_sys = 9 * (4691 + 4)
    assert {f"N_sys = {n_sys}", f"N_sys N_data = {n_sys * 43200}", "N_IR = 1048575"} <= set(labels)
    assert {f"N_IR = {2**bit - below}" for bit in range(7, 20) for below in (0, 1)} <= set(labels)


def test_in_a_small_space_the_search_finds_what_a_full_count_does():
    supports = Supports((Modulation.QPSK,), max_n_data=170, max_n_ir=150)
    space = users(cores.RATE_MATCHER, supports, ["generic"], max_tb_size=19).space
    grid, due = Grid(space), set()
    points = np.array(list(product(range(85), range(15, 20), range(107), [0], range(8)))).T
    for term in grid.terms(grid.sizes(points)):
        values = np.unique(term.values[term.where]).tolist()
        if term.aim is Aim.EDGE:
            due |= {term.label(value) for value in (-1, 0, 1) if value in values}
        elif term.aim is Aim.ALL:
            due |= set(map(term.label, values))
    assert len(due) > 200
    assert due - set(corners_of(space).labels) == set()


def test_each_of_our_cores_gets_all_its_corners_once():
    bins = [each for case in cases_of(CORES) for each in case.bins]
    for design in CORES:
        asked = [each.label for each in bins if each[:2] == ("corners", design.name)]
        assert sorted(asked) == sorted(corners_of(design.space).labels)


def any_design(rng, core):
    def some(choices):
        return tuple(choices[n] for n in rng.permutation(len(choices))[: rng.integers(1, 3)])

    def size(least, most):
        return int(least * (most / least) ** rng.random())

    flags = ("first_stage", "repetition", "any_version", "stalls", "reset", "faults")
    while True:
        supports = Supports(
            (Modulation.BPSK, *some(Channel.HSDSCH.modulations)),
            max_n_data=size(100, 6000),
            max_n_ir=size(1, 2**20),
            **{flag: bool(rng.random() < 0.6) for flag in flags},
        )
        built = {"max_tb_size": size(10, 6000), "capacity": size(64, 30000)}
        design = users(core, supports, some(list(Channel)), processes=size(1, 9), **built)
        try:
            return design, make_user_plan(design)
        except HarqError as error:
            assert "no legal format" in str(error)


@pytest.mark.parametrize("seed", range(14))
def test_a_right_design_gets_only_what_it_supports_and_hits_every_bin(seed):
    rng = np.random.default_rng(seed)
    design, (cases, bins) = any_design(
        rng, [*CORES, *(each for each in CORES if each.model.checks_block)][seed]
    )
    hit = set()
    for case in cases.values():
        predictor = design.predictor()
        exchanges = [(each, predictor.answer(each)) for each in case.commands(case.rng(seed))]
        agreed = Agreed(design, Trace(), exchanges)
        assert agreed.outputs, case.name
        for _, answer in exchanges:
            assert answer.status is Status.OK or design.supports.faults, case.name
            assert answer.sent is None or design.takes(answer.sent), case.name
        assert design.supports.stalls or not (case.stalls or getattr(case, "pausing", None))
        assert design.supports.reset or not case.resets
        hit |= sample(agreed, case.bins)
    # Only a bench sees stalls and resets.
    assert {each.group for each in set(bins) - hit} <= {"stalls", "resets"}
