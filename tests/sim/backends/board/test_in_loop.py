"""A board or a simulator as the target of `simulate`, `encode` and `decode`."""

import csv
import json

import numpy as np
import pytest

import harq_golden as golden
import harq_sim
from harq_golden import FixedPoint, Format, HarqError
from harq_sim import Link
from harq_sim.backends.opening import open_player
from harq_sim.backends.target import Target
from harq_sim.link.chain.in_loop import ends
from harq_sim.link.chain.steps import steps

FORMAT = Format.hsdsch(1000, "16qam", 1, 2400)
RUN = "simulate --modulation 16qam --codes 1 --tb-size 1000 --n-ir 2400 --xrv 6,2,1 --json"
POINTS = "--fading rayleigh --esn0 4,9 --frames 12 --seed 5"


def counts(harq, *options):
    done = harq(RUN, POINTS, *options)
    assert done.code == 0, done.err
    result = json.loads(done.out)
    return result["link"], result["points"]


@pytest.mark.parametrize("chain", ["receiver", "transmitter"])
def test_a_board_gives_the_fixed_point_models_counts(harq, chain, request):
    board = request.getfixturevalue(chain)
    link, points = counts(harq, "--target board --port", board.port)
    assert (link, points) == counts(harq, "--fixed-point --workers 1")
    assert len(set(points[0]["fer"])) == 3


@pytest.mark.parametrize("chain", ["receiver", "transmitter"])
def test_the_results_say_which_chain_the_board_ran(harq, chain, request, tmp_path):
    kept, table = tmp_path / "a.json", tmp_path / "a.csv"
    run = RUN.removesuffix("--json"), "--esn0 9 --frames 2 --results", kept
    on_board = *run, "--target board --port", request.getfixturevalue(chain).port
    due = {"transmitter": "golden", "receiver": "golden", chain: "board"}
    assert json.loads(harq(*on_board, "--json").out)["origin"].items() >= due.items()
    assert json.loads(kept.read_text())["origin"].items() >= due.items()
    text = harq(*on_board, "--csv", table).out
    assert f"{chain} on the board" in text and " on the model" in text
    assert next(csv.DictReader(table.read_text().splitlines())).items() >= due.items()
    assert "differs in target" in harq(*run, "--fixed-point --workers 1").err


def assert_the_models_llrs(link, player):
    run = link, 3, np.arange(3), 2.0
    ours = steps(*run, ends(link, player))
    for got, due in zip(ours, steps(*run), strict=True):
        assert np.array_equal(got.received().samples, due.received().samples)
        assert np.array_equal(got.llrs, due.llrs)
    assert due.attempt > 1


def test_a_board_gives_the_models_llrs(receiver):
    with open_player(Target.BOARD, receiver.port) as player:
        assert_the_models_llrs(Link(FORMAT, "core", fixed_point=FixedPoint()), player)


def test_a_simulator_gives_the_models_llrs_and_counts(simulator):
    link = Link(Format(90, "64qam", 180, channel="generic"), [0, 4], fixed_point=FixedPoint())
    with open_player(Target(simulator.value)) as player:
        assert_the_models_llrs(link, player)
    ours, theirs = (
        harq_sim.simulate(link, [7], 3, workers=1, target=target).points
        for target in (simulator.value, "golden")
    )
    assert ours == theirs


def test_frames_that_move_to_another_batch_take_their_history_along(verilator, monkeypatch):
    monkeypatch.setattr("harq_sim.link.chain.steps.batch_size", lambda link: 3)
    fmt = Format(90, "64qam", 180, channel="generic")
    link = Link(fmt, [0, 4, 2], fading="rayleigh", fixed_point=FixedPoint())
    run, has_moved = (link, 3, np.arange(18), 15.0), False
    with open_player(Target.VERILATOR) as player:
        for got, due in zip(steps(*run, ends(link, player)), steps(*run), strict=True):
            assert np.array_equal(got.llrs, due.llrs)
            has_moved |= len(set(got.places // 3)) > 1
    assert has_moved


def test_a_block_goes_through_two_boards(harq, transmitter, receiver, write):
    payload = "".join(map(str, np.random.default_rng(1).integers(2, size=3202)))
    options = "--preset hset1-qpsk --xrv 3"
    sent = harq("encode --target board --port", transmitter.port, options, write(payload)).out
    assert sent == harq("encode", options, write(payload)).out
    options = "--preset hset1-qpsk --xrv 0"
    sent = harq("encode", options, write(payload)).out.strip()
    soft = write(" ".join("-3" if bit == "1" else "3" for bit in sent), "soft.llr")
    assert harq("decode --target board --port", receiver.port, options, soft).out.strip() == payload


def test_a_simulated_board_is_chosen_by_name(harq, images):
    run = RUN, "--esn0 9 --frames 2 --target board --port sim --board icebreaker"
    for options, chains in ("", ("golden", "board")), ("--image transmit", ("board", "golden")):
        origin = json.loads(harq(*run, options).out)["origin"]
        assert (origin["transmitter"], origin["receiver"]) == chains
    on_board = {"target": "board", "port": "sim", "board": "icebreaker"}
    with pytest.raises(HarqError, match="no transmitter"):
        harq_sim.encode(np.zeros(1000, int), FORMAT, 0, image="receive", **on_board)
    with pytest.raises(HarqError, match="no receiver"):
        harq_sim.decode([np.ones(FORMAT.n_data)], FORMAT, [0], image="transmit", **on_board)


def test_a_board_gives_the_models_buffer(receiver):
    soft = np.random.default_rng(1).integers(-127, 128, (3, FORMAT.n_data))
    block, on_board = (FORMAT, [6, 2, 6]), {"target": "board", "port": receiver.port}
    got = harq_sim.combine(soft, *block, soft_width=8, **on_board)
    assert harq_sim.check_buffer(got, soft, *block, soft_width=8)
    with pytest.raises(HarqError, match="8 bits, not 9"):
        harq_sim.combine(soft, *block, soft_width=9, **on_board)
    with pytest.raises(HarqError, match="down to -127"):
        harq_sim.combine(soft - 1, *block, soft_width=8, **on_board)


def test_what_the_image_lacks_is_refused(transmitter):
    on_board = {"target": "board", "port": transmitter.port}
    large = golden.preset("cat14-peak")
    with pytest.raises(HarqError, match="not built for"):
        harq_sim.encode(np.zeros(large.tb_size, int), large, 0, **on_board)
    with pytest.raises(HarqError, match="no rate matcher"):
        harq_sim.encode(np.zeros(1000, int), FORMAT, 0, "collected", **on_board)
    with pytest.raises(HarqError, match="no receiver"):
        harq_sim.decode([np.ones(FORMAT.n_data)], FORMAT, [0], **on_board)
    with pytest.raises(HarqError, match="--soft-width 8"):
        harq_sim.simulate(Link(FORMAT, [0], fixed_point=FixedPoint(12, 6)), [0], 1, **on_board)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--target board", "needs --port"),
        ("--port sim", "goes with --target board"),
        ("--board icebreaker", "--board goes with --target board"),
        ("--target icarus --image receive", "--image goes with --target board"),
        ("--target board --port sim --board ice", "unknown board 'ice'"),
        ("--target board --port sim --workers 2", "one worker"),
        ("--target icarus --ack-lost 0.1", "need --target golden"),
        ("--target icarus --random-bit-order", "need --target golden"),
        ("--target icarus --replay 0", "need --target golden"),
        ("--target icarus --scheduler 127.0.0.1:0", "needs --target golden"),
        ("--target icarus --combining joint", "fixed point has only"),
    ],
)
def test_refusals(harq, options, cause):
    done = harq(RUN, POINTS, options)
    assert (done.code, done.out) == (2, "")
    assert cause in done.err
