"""Every faulty buffer is built from the literal model."""

import random
from functools import cache
from unittest.mock import patch

import numpy as np
import pytest

import literal
from golden.cases import link, literal_version, random_bits
from harq_golden import Format, HarqError
from harq_sim import check_buffer
from literal import chain, coding, mapping
from literal.soft import to_collected_order

QPSK = Format.hsdsch(700, "qpsk", 1, 1501)
REPEATED = Format.hsdsch(403, "16qam", 2, 1001)
TDD = Format(344, "16qam", 796, channel="tdd")
EDCH = Format(301, "bpsk", 600, channel="edch")
SPARSE = Format.hsdsch(700, "qpsk", 1)
XRVS = (0, 3, 2)

each_format = pytest.mark.parametrize("fmt", [QPSK, REPEATED, TDD, EDCH], ids=str)
each_layout = pytest.mark.parametrize("layout", ["decoder", "stored"])


@cache
def inputs(fmt, xrvs=XRVS, seed=0):
    """Noisy 6-bit soft values of one block."""
    rng, payload = random.Random(seed), random_bits(fmt.tb_size, seed=seed).tolist()
    sent = [literal.transmit(payload, link(fmt), literal_version(fmt, x))["channel"] for x in xrvs]
    return [
        [max(-31, min(31, round(rng.gauss(14 - 28 * bit, 8)))) for bit in bits] for bits in sent
    ]


def saturating(old, new):
    return max(-31, min(31, old + new))


def buffer(fmt, layout="decoder", soft=None, xrvs=XRVS, add=saturating):
    cells = {index: 0 for stream in chain.stored_streams(link(fmt)) for index in stream}
    for values, xrv in zip(soft or inputs(fmt), xrvs, strict=True):
        version = literal_version(fmt, xrv)
        collected = to_collected_order(values, link(fmt), version)
        for value, at in zip(collected, chain.collected_sources(link(fmt), version), strict=True):
            cells[at] = add(cells[at], value)
    if layout == "stored":
        return list(cells.values())
    return [cells.get(index, 0) for index in range(chain.n_tti(fmt.tb_size))]


def checked(dump, fmt, xrvs=XRVS, **options):
    options = options or {"soft_width": 6}
    return check_buffer(dump, inputs(fmt, xrvs), fmt, xrvs, **options).as_dict()


def names(*arguments, **options):
    found = checked(*arguments, **options)
    assert not found["equal"]
    return ["+".join(each["mistake"] for each in mistakes) for mistakes in found["explanations"]]


@each_format
@each_layout
def test_a_right_buffer_is_equal(fmt, layout):
    found = checked(buffer(fmt, layout), fmt)
    assert (found["equal"], found["layout"]) == (True, layout)


@each_format
@each_layout
@pytest.mark.parametrize(
    ("name", "add"),
    [
        ("reversed-sign", lambda old, new: saturating(old, -new)),
        ("wrap-around", lambda old, new: (old + new + 32) % 64 - 32),
        ("no-saturation", lambda old, new: old + new),
        ("most-negative", lambda old, new: max(-32, min(31, old + new))),
        ("limit", lambda old, new: max(-15, min(15, old + new))),
        ("overwritten", lambda _, new: new),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_faulty_arithmetic(fmt, layout, name, add):
    assert names(buffer(fmt, layout, add=add), fmt) == [name]


def test_late_saturation():
    dump = [saturating(0, total) for total in buffer(REPEATED, add=int.__add__)]
    assert names(dump, REPEATED) == ["late-saturation"]


@each_format
def test_transmissions_that_are_lost(fmt):
    assert "last-only" in names(buffer(fmt, soft=inputs(fmt)[2:], xrvs=XRVS[2:]), fmt)
    assert names(buffer(fmt, soft=inputs(fmt)[:2], xrvs=XRVS[:2]), fmt) == ["early-dump"]


@each_format
@each_layout
@pytest.mark.parametrize(("xrvs", "due"), [((0, 1, 2), (2, 1)), ((1, 1, 1), (None, 1))])
def test_another_xrv(fmt, layout, xrvs, due):
    found = checked(buffer(fmt, layout, xrvs=xrvs), fmt)["explanations"]
    assert [(each["transmission"], each["xrv"]) for [each] in found] == [due]


@each_format
def test_swapped_parity(fmt):
    dump = buffer(fmt)
    dump[1::3], dump[2::3] = dump[2::3], dump[1::3]
    assert set(names(dump, fmt)) == {"swapped-parity"}
    systematic, p1, p2 = chain.stored_streams(link(fmt))
    right = buffer(fmt)
    assert names([right[n] for n in systematic + p2 + p1], fmt) == ["swapped-parity"]


def collected_wrongly(streams, rows, collect=mapping.collect_rectangle):
    systematic, p1, p2 = streams
    return collect([systematic, p2[: len(p1)], p1 + p2[len(p1) :]], rows)


@pytest.mark.parametrize(
    ("name", "module", "step", "faulty"),
    [
        ("skipped-scrambler", coding, "scramble", list),
        ("skipped-interleaver", chain, "interleave", lambda _, items: items),
        ("skipped-rearrangement", chain, "PATTERNS", {4: [(1, 2, 3, 4)] * 4}),
        ("swapped-parity", mapping, "collect_rectangle", collected_wrongly),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_faulty_step(name, module, step, faulty):
    soft = inputs(TDD, XRVS)
    with patch.object(module, step, faulty):
        dump = buffer(TDD, soft=soft)
    assert names(dump, TDD) == [name]


@each_format
@each_layout
def test_the_wrong_length(fmt, layout):
    right = buffer(fmt, layout)
    for dump, name in (right[:-9], "truncated"), ([5, *right], "offset"), (right[3:], "offset"):
        assert names(dump, fmt) == [name]


def test_a_stated_layout_is_held_to():
    assert names(buffer(EDCH, "stored"), EDCH, soft_width=6, layout="decoder") == ["layout"]


def test_a_buffer_larger_than_the_block():
    fmt = Format.hsdsch(300, "qpsk", 1, 2000)
    right = buffer(fmt, "stored")
    found = checked(right + [7] * (2000 - len(right)), fmt)
    assert found["equal"]
    assert found["notes"] == ["the block fills 984 of the 2000 values; the rest is ignored"]


@each_layout
def test_a_stale_buffer_shows_where_nothing_was_sent(layout):
    new = buffer(SPARSE, layout, inputs(SPARSE, (0,)), (0,))
    sent = buffer(SPARSE, layout, inputs(SPARSE, (0,)), (0,), add=lambda *_: 1)
    old = buffer(SPARSE, layout, inputs(SPARSE, (1,), seed=1), (1,))
    dump = [n if is_sent else o for n, is_sent, o in zip(new, sent, old, strict=True)]
    assert names(dump, SPARSE, (0,)) == ["stale"]
    # A few errors may fall there by chance.
    few = [n for n, is_sent in enumerate(sent) if not is_sent and old[n]][:20]
    assert names([dump[n] if n in few else v for n, v in enumerate(new)], SPARSE, (0,)) == []


@each_format
def test_a_stale_buffer_shows_the_block_before(fmt):
    both = inputs(fmt, XRVS, seed=1) + inputs(fmt, XRVS)
    dump = buffer(fmt, soft=both, xrvs=XRVS * 2, add=int.__add__)
    assert names(dump, fmt, tolerance=0.01) == ["stale"]
    assert names(dump, fmt, soft_width=12) == ["stale"]


@each_format
def test_what_only_looks_stale_is_not_called_so(fmt):
    right = np.array(buffer(fmt, add=int.__add__))
    other = np.array(buffer(fmt, soft=inputs(fmt, XRVS, seed=1), add=int.__add__))
    noise = np.random.default_rng(1).normal(0, 9, len(right)) * (right != 0)
    for dump in other, 3 * other, 1.3 * right, 2 * right, right + noise:
        assert names(dump, fmt, tolerance=0.01) == []


@each_format
@each_layout
@pytest.mark.parametrize("count", [1, 40, 900])
def test_random_corruption_is_not_explained(fmt, layout, count):
    rng, dump = random.Random(count), buffer(fmt, layout)
    wrong = rng.sample(range(len(dump)), count)
    for position in wrong:
        dump[position] += rng.choice([-9, -1, 1, 5])
    found = checked(dump, fmt)
    assert (found["layout"], found["wrong"], found["explanations"]) == (layout, count, [])
    assert found["first_wrong"]["position"] == min(wrong)


def test_a_short_or_empty_buffer_is_not_explained():
    assert names([-value for value in buffer(QPSK)[:20]], QPSK) == []
    assert names([0] * 1501, QPSK) == []


@each_format
@each_layout
def test_the_first_wrong_value_is_traced_to_the_channel_bits(fmt, layout):
    stored = [index for stream in chain.stored_streams(link(fmt)) for index in stream]
    for place in 5, len(stored) // 2, len(stored) - 7:
        coded, dump, due = stored[place], buffer(fmt, layout), []
        dump[coded if layout == "decoder" else place] += 1
        for number, xrv in enumerate(XRVS, 1):
            version = literal_version(fmt, xrv)
            tags = to_collected_order(range(1, fmt.n_data + 1), link(fmt), version)
            pairs = zip(tags, chain.collected_sources(link(fmt), version), strict=True)
            due += [(number, abs(tag) - 1, tag < 0) for tag, source in pairs if source == coded]
        found = checked(dump, fmt)["first_wrong"]
        assert (found["coded_position"], found["buffer_position"]) == (coded, place)
        assert found["stream"] == ["systematic", "parity 1", "parity 2"][coded % 3]
        assert [(f["transmission"], f["position"], f["negated"]) for f in found["fed_by"]] == due


def test_floating_point_has_a_tolerance():
    right = np.array(buffer(QPSK, add=int.__add__))
    assert checked(right + 0.09, QPSK, tolerance=0.1)["equal"]
    assert checked(right + 0.11, QPSK, tolerance=0.1)["wrong"] == len(right)
    assert checked(right + 0.11, QPSK, tolerance=0.1)["notes"] == ["the largest difference is 0.11"]
    assert names(0.05 - right, QPSK, tolerance=0.1) == ["reversed-sign"]
    assert names(buffer(QPSK), QPSK, tolerance=0.1) == ["limit"]


@pytest.mark.parametrize("scale", [1e-6, 1, 1e6])
def test_the_usual_tolerance_follows_the_scale(scale):
    soft, right = scale * np.array(inputs(QPSK)), scale * np.array(buffer(QPSK, add=int.__add__))
    assert check_buffer(right.astype(np.float32), soft, QPSK, XRVS)
    assert not check_buffer(right * 1.01, soft, QPSK, XRVS)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"soft_width": 6, "tolerance": 1}, "a soft width or a tolerance"),
        ({"soft_width": 5}, "transmission 1 must be from -16 to 15"),
        ({"soft_width": 6, "dump": [0.5]}, "must be whole numbers"),
        ({"tolerance": -1}, "tolerance must be one positive"),
        ({"tolerance": 1000}, "would pass an empty buffer"),
        ({"versions": [0]}, "one version for each transmission"),
        ({"fmt": [QPSK, QPSK, SPARSE]}, "must share"),
        ({"transmissions": []}, "number of transmissions"),
        ({"layout": "rows"}, "choose from decoder, stored"),
    ],
)
def test_bad_input(changes, cause):
    usual = {"dump": [0], "transmissions": inputs(QPSK), "fmt": QPSK, "versions": XRVS}
    with pytest.raises(HarqError, match=cause):
        check_buffer(**usual | changes)
