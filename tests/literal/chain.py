"""The four chains, put together from their stages."""

from typing import NamedTuple

from literal import coding, mapping

# (s, r, b) for each Xrv, or for each RV index of E-DCH.
XRV_QPSK = [(1, 0, 0), (0, 0, 0), (1, 1, 0), (0, 1, 0), (1, 2, 0), (0, 2, 0), (1, 3, 0), (0, 3, 0)]
XRV_QAM = [(1, 0, 0), (0, 0, 0), (1, 1, 1), (0, 1, 1), (1, 0, 1), (1, 0, 2), (1, 0, 3), (1, 1, 0)]
RV_EDCH = [(1, 0, 0), (0, 0, 0), (1, 1, 0), (0, 1, 0)]

# By bits per symbol, then by b.
PATTERNS = {
    1: [(1,)],
    2: [(1, 2)],
    4: [(1, 2, 3, 4), (3, 4, 1, 2), (1, 2, -3, -4), (3, 4, -1, -2)],
    6: [(1, 2, 3, 4, 5, 6), (5, 6, -3, -4, 1, 2), (3, 4, -5, -6, 1, 2), (1, 2, -3, -4, 5, 6)],
}

# The physical channels of each N_data of E-DCH, at 2 ms and then at 10 ms.
EDCH_SEGMENTS = {
    factor * sum(segments): [factor * segment for segment in segments]
    for factor in (1, 5)
    for segments in (
        *([30], [60], [120], [240], [480], [960], [1920]),
        *([1920, 1920], [3840, 3840], [3840, 3840, 1920, 1920]),
    )
}


class Link(NamedTuple):
    channel: str  # hsdsch, edch, tdd or generic
    tb_size: int
    bits_per_symbol: int
    n_data: int
    n_ir: int | None = None


class Version(NamedTuple):
    s: int
    r: int
    r_max: int
    pattern: tuple[int, ...]


def version(link, xrv):
    table = {1: RV_EDCH, 2: XRV_QPSK, 4: XRV_QAM, 6: XRV_QAM}[link.bits_per_symbol]
    s, r, b = table[xrv]
    return Version(s, r, 4 if link.bits_per_symbol == 2 else 2, PATTERNS[link.bits_per_symbol][b])


def n_tti(tb_size):
    c, k, _ = coding.geometry(tb_size + 24)
    return c * (3 * k + 12)


def stored_streams(link):
    """The indices of the coded bits that survive the first stage, stream by stream."""
    return mapping.first_stage(mapping.separate(range(n_tti(link.tb_size))), link.n_ir)


def collected_sources(link, version):
    """For each collected bit, the index of the coded bit that it carries."""
    stored = stored_streams(link)
    sent = mapping.second_stage(stored, link.n_data, version.s, version.r, version.r_max)
    if link.channel != "edch":
        return mapping.collect_rectangle(sent, link.bits_per_symbol)
    if mapping.is_punctured(stored, link.n_data):
        return sorted(sent[0] + sent[1] + sent[2])
    return mapping.collect_in_turn(sent)


def interleave(link, items):
    if link.channel == "generic":
        return list(items)
    if link.channel == "edch":
        segments, lanes = EDCH_SEGMENTS[link.n_data], 1
    elif link.channel == "tdd":
        segments, lanes = [link.n_data], link.bits_per_symbol // 2
    else:
        per_code = 480 * link.bits_per_symbol
        segments, lanes = [per_code] * (link.n_data // per_code), link.bits_per_symbol // 2
    out, start = [], 0
    for segment in segments:
        out += mapping.interleave_pairs(items[start : start + segment], lanes)
        start += segment
    return out


def transmit(payload, link, version):
    """The bits after every stage, by name. A stage that a channel lacks passes its input on."""
    bits = coding.attach_crc(payload)
    stages = {"crc": bits}
    if link.channel in ("hsdsch", "generic"):
        bits = coding.scramble(bits)
    stages["scrambled"] = bits
    coded = [bit for block in coding.code_blocks(bits) for bit in coding.turbo_encode(block)]
    stages["coded"] = coded
    bits = stages["collected"] = [coded[source] for source in collected_sources(link, version)]
    if link.channel == "tdd":
        bits = stages["scrambled"] = coding.scramble(bits)
    stages["interleaved"] = interleave(link, bits)
    stages["channel"] = mapping.rearrange(stages["interleaved"], version.pattern)
    return stages
