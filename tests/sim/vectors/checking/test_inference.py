"""Each mistake is planted in the literal model, and must be named with both of its values."""

import random
from contextlib import ExitStack
from functools import partial
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import literal
from golden.cases import link, literal_version, random_bits, xrvs
from harq_golden import Format, HarqError, Stage, Version
from harq_sim import check
from harq_sim.vectors.checking.inference.chain import chain_of, output
from harq_sim.vectors.checking.inference.patterns import Pattern
from literal import chain, coding, mapping
from sampling import examples

# X = 1231 and N_IR leaves 884 and 885 parity bits, of which Xrv 0 sends 344 and 345.
QPSK = Format.hsdsch(1203, "qpsk", 2, 3000)
QAM16 = Format.hsdsch(1003, "16qam", 2, 2501)  # repeats
BLOCKS = Format.hsdsch(5091, "16qam", 8)  # two code blocks and a filler, nearly all sent
EDCH = Format(910, "bpsk", 1920, channel="edch")
TDD = Format(732, "qpsk", 2112, channel="tdd")


def payload(fmt):
    return random_bits(fmt.tb_size, seed=4).tolist()


def send(fmt, xrv=0, *plants, **changes):
    """A plant is a module, the name of a function, and a function of it and of its arguments."""
    with ExitStack() as stack:
        for module, name, faulty in plants:
            sound = getattr(module, name)
            stack.enter_context(patch.object(module, name, lambda *a, f=faulty, s=sound: f(s, *a)))
        return literal.transmit(
            payload(fmt), link(fmt)._replace(**changes), literal_version(fmt, xrv)
        )


def ways(dump, fmt, xrv=0, **options):
    return check(dump, payload(fmt), fmt, xrv, **options).as_dict()["explanations"]


def claims(fmt, xrv, *plants, keys=("parameter", "stream", "found", "expected"), **changes):
    first, *_ = ways(send(fmt, xrv, *plants, **changes)["channel"], fmt, xrv)
    return [tuple(map(step.get, keys)) for step in first]


def punctured(length, change):
    """The stream of that length gets other parameters, and is cut or filled to its right length."""

    def faulty(sound, items, *parameters):
        due = sound(items, *parameters)
        if len(items) != length:
            return due
        return sound(items, *change(*parameters))[: len(due)]

    return mapping, "puncture", faulty


@pytest.mark.parametrize("fmt", [QPSK, QAM16, BLOCKS, EDCH, TDD], ids=str)
def test_the_chain_without_a_mistake_is_the_literal_one(fmt):
    for xrv in xrvs(fmt):
        steps = chain_of(fmt, Version.from_xrv(xrv, fmt.modulation), list(Stage))
        assert output(steps, np.uint8(payload(fmt))).tolist() == send(fmt, xrv)["channel"]


@examples(200)
@given(st.integers(-40, 90), st.integers(1, 40), st.integers(0, 90), st.booleans())
def test_the_closed_form_is_the_loop_for_any_parameters(e_ini, e_plus, e_minus, repeats):
    e_minus = e_minus if repeats else e_minus % e_plus
    sent = (mapping.repeat if repeats else mapping.puncture)(range(60), e_ini, e_plus, e_minus)
    assert Pattern(e_ini, e_plus, e_minus, repeats).source(np.arange(len(sent))).tolist() == sent


@pytest.mark.parametrize(
    ("length", "change", "due"),
    [
        (884, lambda i, p, m: (1, p, m), ("e_ini", "parity 1", 1, 884)),
        (884, lambda i, p, m: (2 * 884 - 1, p, m), ("e_ini", "parity 1", None, 884)),
        (885, lambda i, p, m: (300, p, m), ("e_ini", "parity 2", None, 885)),
        (884, lambda i, p, m: (i, p, m // 2), ("e_minus", "parity 1", 540, 1080)),
        (885, lambda i, p, m: (i, 2 * p, m), ("e_plus", "parity 2", 1770, 885)),
    ],
)
def test_a_parameter_of_the_second_stage(length, change, due):
    [(parameter, stream, found, expected)] = claims(QPSK, 0, punctured(length, change))
    assert (parameter, stream, due[2] and found, expected) == due
    # Where a range of values gives the same bits, the one that is named must be among them.
    named = punctured(length, lambda *p: Pattern(*p)._replace(**{parameter: found})[:3])
    assert send(QPSK, 0, named)["channel"] == send(QPSK, 0, punctured(length, change))["channel"]


def test_the_text_gives_both_values_and_the_clause():
    [[step]] = ways(send(QPSK, 0, punctured(884, lambda i, p, m: (1, p, m)))["channel"], QPSK)
    assert step["text"] == "parity 1 was punctured with e_ini = 1, and §4.5.4.3 gives 884"


def test_one_slip_in_every_stream():
    plant = mapping, "repeat", lambda sound, items, _, *rest: sound(items, 1, *rest)
    assert claims(QAM16, 0, plant, keys=("stream", "found")) == [
        (stream, 1) for stream in ("systematic", "parity 1", "parity 2")
    ]
    plant = mapping, "puncture", lambda sound, items, _, *rest: sound(items, 1, *rest)
    assert claims(EDCH, 0, plant, keys=("stream", "found")) == [("parity 1", 1), ("parity 2", 1)]


def test_an_e_ini_that_ignores_r_is_offered_beside_the_version_that_it_imitates():
    plant = mapping, "second_stage", lambda sound, *a: sound(*a[:3], 0, a[4])
    [version], slips = ways(send(QPSK, 2, plant)["channel"], QPSK, 2)
    assert version["xrv"] == 0
    assert [(each["parameter"], each["found"], each["expected"]) for each in slips] == [
        ("e_ini", 884, 884 - 2 * 884 // 4),
        ("e_ini", 885, 885 - 885 // 4),
    ]


@pytest.mark.parametrize(
    ("words", "filled"),
    [("holds its last bit", lambda sent: sent + sent[-1:] * 99), ("starts again", lambda s: s * 2)],
)
@pytest.mark.parametrize(
    ("length", "change", "due"),
    [
        (885, lambda i, p, m: (i, p, m + 20), ("e_minus", 560)),
        (1231, lambda i, p, m: (0, p, m), ("e_ini", 0)),  # It punctures a stream that is due whole.
    ],
)
def test_a_pattern_that_runs_out_of_bits(words, filled, length, change, due):
    def greedy(sound, items, *parameters):
        right = sound(items, *parameters)
        if len(items) != length or len(right) in (884, 885):
            return right
        return filled(sound(items, *change(*parameters)))[: len(right)]

    with patch.object(mapping, "puncture", partial(greedy, mapping.puncture)):
        for seed in range(8):
            bits = random_bits(QPSK.tb_size, seed=seed).tolist()
            dump = literal.transmit(bits, link(QPSK), literal_version(QPSK, 0))["channel"]
            [step], *_ = check(dump, bits, QPSK, 0).as_dict()["explanations"]
            assert (step["parameter"], step["found"]) == due
            # A single bit may just as well be a 0, or that of the other ending.
            if words in step["text"]:
                return
    pytest.fail(f"no payload gave: {words}")


def test_a_first_stage_that_drops_the_end_of_the_parity():
    def cut(sound, streams, n_ir):
        return [whole[: len(due)] for whole, due in zip(streams, sound(streams, n_ir), strict=True)]

    [(text,)] = claims(QPSK, 1, (mapping, "first_stage", cut), keys=["text"])
    assert "drops the end of each parity stream" in text


@pytest.mark.parametrize(
    ("fmt", "start", "order"),
    [
        (Format(3000, "bpsk", 11520, channel="edch"), 7680, [2, 3, 0, 1]),
        (Format.hsdsch(1203, "qpsk", 3), 960, [1, 2, 0]),
    ],
)
def test_rotated_codes_are_no_offset(fmt, start, order):
    bits = send(fmt)["channel"]
    [[step]] = ways(bits[start:] + bits[:start], fmt)
    assert (step["parameter"], step["found"]) == ("order", order)


def test_a_stream_of_zeros_is_not_blamed_on_the_encoder():
    plant = encoded(lambda coded: [bit * (n % 3 != 1) for n, bit in enumerate(coded)])
    found = check(send(QPSK, 1, plant)["channel"], payload(QPSK), QPSK, 1).as_dict()
    assert (found["explanations"], found["unexplained"]["stream"]) == ([], "parity 1")


def test_a_strict_comparison():
    strict = punctured(1200, lambda e_ini, *rest: (e_ini + 1, *rest))
    fmt = Format.hsdsch(1172, "qpsk", 2)
    first, *_ = ways(send(fmt, 0, strict)["channel"], fmt)
    assert all("e < 0 in place of e ≤ 0" in step["text"] for step in first)


def test_a_strict_comparison_in_a_first_stage_that_takes_its_lengths_from_the_formula():
    fmt = Format.hsdsch(1172, "qpsk", 2, 2800)
    strict = punctured(1200, lambda e_ini, *rest: (e_ini + 1, *rest))
    keys = "mistake", "stream", "found", "expected"
    assert claims(fmt, 0, strict, keys=keys)[-1] == ("first-stage", "parity 2", 1201, 1200)


def test_the_first_stage():
    def early(sound, streams, n_ir):
        x, (systematic, p1, p2) = len(streams[0]), sound(streams, n_ir)
        return [systematic, p1, mapping.puncture(streams[2], 500, x, x - len(p2))]

    keys = "mistake", "parameter", "stream"
    due = [("first-stage", "e_ini", "parity 2")]
    assert claims(QPSK, 1, (mapping, "first_stage", early), keys=keys) == due


@pytest.mark.parametrize(
    ("fmt", "xrv", "n_ir"), [(QPSK, 0, 3200), (QPSK, 1, 2001), (QAM16, 6, 2800)]
)
def test_another_n_ir(fmt, xrv, n_ir):
    assert claims(fmt, xrv, n_ir=n_ir) == [("n_ir", None, n_ir, fmt.n_ir)]


def test_another_number_of_codes():
    assert claims(QPSK, 0, n_data=2880) == [("length", None, 2880, 1920)]


def encoded(change):
    return coding, "turbo_encode", lambda sound, block: change(sound(block))


def crc(change):
    return coding, "attach_crc", lambda sound, bits: bits + change(sound, bits)[len(bits) :]


def inverse(order):
    return sorted(range(len(order)), key=order.__getitem__)


def fillers(block_of):
    def faulty(_, bits):
        c, k, count = coding.geometry(len(bits))
        return [block_of(bits, count)[n * k : (n + 1) * k] for n in range(c)]

    return coding, "code_blocks", faulty


def upside_down(sound, streams, rows):
    bits = sound(streams, rows)
    columns = [bits[n : n + rows] for n in range(0, len(bits), rows)]
    return [b for c in columns for b in sorted(c, key=lambda source: source % 3 == 0)]


def backwards(sound, items):
    return [items[n] for n in inverse(sound(range(len(items))))]


CODES_SWAPPED = (
    chain,
    "interleave",
    lambda f, *a: f(*a)[a[0].n_data // 2 :] + f(*a)[: a[0].n_data // 2],
)
PLANTS = {
    "in the order 1, 0": ("order", QAM16, CODES_SWAPPED),
    "last rows": ("order", QAM16, (mapping, "collect_rectangle", upside_down)),
    "after another": (
        "order",
        QPSK,
        (mapping, "collect_rectangle", lambda _, s, r: s[0] + s[1] + s[2]),
    ),
    "runs backwards": ("interleaver", TDD, (mapping, "block_interleave", backwards)),
    "1 interleaver": ("interleaver", QAM16, (mapping, "interleave_pairs", lambda f, i, _: f(i, 1))),
    "turbo interleaver runs backwards": (
        *("interleaver", QPSK),
        (coding, "turbo_interleaver", lambda sound, k: inverse(sound(k))),
    ),
    "end of the last code block": ("fillers", BLOCKS, fillers(lambda bits, n: bits + [0] * n)),
    "fillers are 1": ("fillers", BLOCKS, fillers(lambda bits, n: [1] * n + bits)),
    "second encoder come first": ("tails", BLOCKS, encoded(lambda c: c[:-12] + c[-6:] + c[-12:-6])),
    "tail bits are all 0": ("tails", BLOCKS, encoded(lambda c: c[:-12] + [0] * 12)),
    "remainder is inverted": ("crc", QPSK, crc(lambda f, bits: [1 - b for b in f(bits)])),
    "starts with all ones": ("crc", QPSK, crc(lambda f, b: f([1 - x for x in b[:24]] + b[24:]))),
    "the CRC bits are 1111": ("crc", QPSK, crc(lambda f, bits: bits + [1] * 24)),
    "it is 1 early": (None, QPSK, (coding, "scramble", lambda sound, bits: sound([0, *bits])[1:])),
}


@pytest.mark.parametrize("words", PLANTS)
def test_a_classic_mistake(words):
    parameter, fmt, plant = PLANTS[words]
    for xrv in (0,) if fmt is BLOCKS else (0, 1):
        [(found, text)] = claims(fmt, xrv, plant, keys=("parameter", "text"))
        assert found == parameter
        assert words in text


def test_two_mistakes_in_different_steps():
    plants = CODES_SWAPPED, punctured(884, lambda i, p, m: (1, p, m))
    assert claims(QPSK, 0, *plants, keys=("parameter", "found")) == [
        ("order", [1, 0]),
        ("e_ini", 1),
    ]


@pytest.mark.parametrize(
    ("change", "text"),
    [
        (lambda b: b[:400] + b[404:], "4 bits lost at position 400"),
        (lambda b: b[:400] + b[404:] + [0] * 4, "4 bits lost at position 400"),
        (lambda b: b[:808] + b[800:], "8 bits doubled at position 800"),
        (lambda b: (b[:808] + b[800:])[: len(b)], "8 bits doubled at position 800"),
        (lambda b: [x for n in range(0, len(b), 4) for x in b[n : n + 4] * (1 + n % 3)], "doubled"),
        (lambda b: [x for n, x in enumerate(b) if n // 4 % 5], "4 bits lost"),
    ],
)
def test_beats(change, text):
    first, *_ = ways(change(send(QAM16)["channel"]), QAM16)
    assert first[0]["parameter"] == "beats"
    assert text in first[0]["text"]


def test_a_design_that_begins_in_mid_chain():
    faulty = send(QPSK, 0, punctured(884, lambda i, p, m: (1, p, m)))
    verdict = check(faulty["collected"], faulty["coded"], QPSK, 0, "collected", start="coded")
    assert "e_ini = 1, and §4.5.4.3 gives 884" in str(verdict)
    assert check(faulty["channel"], faulty["collected"], QPSK, 0, start="collected")
    with pytest.raises(HarqError, match="coded does not follow collected"):
        check(faulty["coded"], faulty["collected"], QPSK, 0, "coded", start="collected")


def test_without_a_cause_the_stage_and_the_stream_are_named():
    def shuffled(sound, k):
        return random.Random(1).sample(sound(k), k)

    dump = send(QPSK, 0, (coding, "turbo_interleaver", shuffled))["channel"]
    found = check(dump, payload(QPSK), QPSK, 0).as_dict()
    assert found["explanations"] == []
    assert (found["unexplained"]["stage"], found["unexplained"]["stream"]) == (
        "collected",
        "parity 2",
    )

    other = [1 - bit if n in (5, 700) else bit for n, bit in enumerate(payload(QPSK))]
    verdict = check(send(QPSK, 1)["channel"], other, QPSK, 1)
    assert "a right transmission of another payload, with 2 bits changed" in str(verdict)
