"""The diagnosis on mistakes that nobody chose. HARQ_TEST_ALL=1 and -s give the manual's figure."""

import os
import random
from functools import cache

import literal
from golden.cases import link, literal_version, random_bits, xrvs
from harq_golden import Format
from harq_sim import check
from literal.mutants import mutants
from sampling import sample

FORMATS = [
    Format.hsdsch(1262, "16qam", 2, 3200),  # repeats
    Format.hsdsch(1483, "16qam", 1, 3601),
    Format.hsdsch(1711, "qpsk", 3, 4000),
    Format.hsdsch(2404, "64qam", 2),
    Format.hsdsch(5091, "16qam", 4, 9600),  # two code blocks, and a filler
    Format(732, "qpsk", 2112, channel="tdd"),
    Format(910, "bpsk", 1920, channel="edch"),
]

ENCODER = {"constituent", "tails", "stream-order", "swapped-parity"}
INTERLEAVER = {"turbo-interleaver", "skipped-turbo-interleaver"}
BLOCKS = {"code-blocks", "fillers", "coded-length"}
FIRST = {
    "first-stage",
    "n-ir",
    "skipped-first-stage",
    "stored-length",
    "stream-order",
    "swapped-parity",
}
SECOND = {"second-stage", "sent-length", "version"}
COLLECTION = {"collection", "swapped-parity", "stream-order", "truncated", "extra"}
CODES = {"interleaver", "skipped-interleaver", "columns", "code-order", "truncated", "extra"}
SYMBOLS = {"rearrangement", "skipped-rearrangement", "version", "inverted", "swapped-iq", "offset"}
# What may be blamed for a change to each function or table.
BLAME = {
    "attach_crc": {"crc", "reversed-crc", "crc-length", "coded-length"},
    "scramble": {"scrambler", "skipped-scrambler"},
    "transmit": {"skipped-scrambler", "scrambler"},
    "n_tti": {"coded-length", "tails", "second-stage"},  # It gives the streams their lengths.
    "collected_sources": COLLECTION | SECOND,
    **dict.fromkeys(["geometry", "code_blocks"], BLOCKS),
    **dict.fromkeys(["ROWS_A", "ROWS_B", "is_prime", "turbo_interleaver"], INTERLEAVER),
    **dict.fromkeys(["constituent", "turbo_encode", "separate"], ENCODER),
    **dict.fromkeys(["first_stage", "stored_streams"], FIRST),
    **dict.fromkeys(["second_stage", "repeat", "is_punctured"], SECOND),
    "puncture": FIRST | SECOND,
    **dict.fromkeys(["collect_rectangle", "collect_in_turn"], COLLECTION),
    **dict.fromkeys(["COLUMNS", "block_interleave", "interleave_pairs", "interleave"], CODES),
    "EDCH_SEGMENTS": CODES,
    **dict.fromkeys(["rearrange", "PATTERNS"], SYMBOLS),
    **dict.fromkeys(["XRV_QPSK", "XRV_QAM", "RV_EDCH", "version"], SECOND | SYMBOLS),
}


def payload(fmt):
    return random_bits(fmt.tb_size, seed=5).tolist()


@cache
def right(fmt, xrv):
    return literal.transmit(payload(fmt), link(fmt), literal_version(fmt, xrv))["channel"]


def explanations(mutant):
    """None unless it changes the bits of one of three formats."""
    rng = random.Random(str(mutant))
    for fmt in rng.sample(FORMATS, 3):
        xrv = rng.choice(list(xrvs(fmt)))
        dump = mutant.transmit(payload(fmt), link(fmt), xrv)
        if dump not in (None, right(fmt, xrv)):
            return check(dump, payload(fmt), fmt, xrv).as_dict()["explanations"]
    return None


def test_most_mutants_are_explained_and_none_wrongly():
    tried = {mutant: explanations(mutant) for mutant in sample(list(mutants()), 90)}
    shown = {mutant: ways for mutant, ways in tried.items() if ways is not None}
    explained = {mutant: ways for mutant, ways in shown.items() if ways}
    print(f"{len(tried)} mutants, {len(shown)} show, {len(explained)} explained")
    wrongly = {
        str(mutant): [step["text"] for step in ways[0]]
        for mutant, ways in explained.items()
        if not any({step["mistake"] for step in way} <= BLAME[mutant.place] for way in ways)
    }
    assert wrongly == {}
    # A sample of about 30 strays further.
    assert len(explained) > len(shown) * (0.8 if os.environ.get("HARQ_TEST_ALL") == "1" else 0.45)
