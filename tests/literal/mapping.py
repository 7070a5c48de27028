"""Coded bits to channel bits (25.212 §4.5.4 to §4.5.7, §4.8.4 to §4.8.6).

Up to rearrangement these only move things, so they take positions as well as bits.
"""

COLUMNS = [
    *(0, 20, 10, 5, 15, 25, 3, 13, 23, 8, 18, 28, 1, 11, 21),
    *(6, 16, 26, 4, 14, 24, 19, 9, 29, 12, 2, 7, 22, 27, 17),
]


def separate(coded):
    streams = [[], [], []]
    for n, item in enumerate(coded):
        streams[n % 3].append(item)
    return streams


def puncture(items, e_ini, e_plus, e_minus):
    e, kept = e_ini, []
    for item in items:
        e -= e_minus
        if e <= 0:
            e += e_plus
        else:
            kept.append(item)
    return kept


def repeat(items, e_ini, e_plus, e_minus):
    e, sent = e_ini, []
    for item in items:
        e -= e_minus
        sent.append(item)
        while e <= 0:
            sent.append(item)
            e += e_plus
    return sent


def first_stage(streams, n_ir):
    systematic, p1, p2 = streams
    x = len(systematic)
    if n_ir is None or n_ir >= 3 * x:
        return streams
    delta = n_ir - 3 * x
    floor, ceiling = delta // 2, (delta + 1) // 2
    return [systematic, puncture(p1, x, 2 * x, 2 * abs(floor)), puncture(p2, x, x, abs(ceiling))]


def is_punctured(streams, n_data):
    return n_data <= sum(len(stream) for stream in streams)


def second_stage(streams, n_data, s, r, r_max):
    n_sys, n_p1, n_p2 = (len(stream) for stream in streams)
    punctured = is_punctured(streams, n_data)
    if not punctured:
        nt_sys = n_sys * n_data // (n_sys + 2 * n_p1)
    elif s == 1:
        nt_sys = min(n_sys, n_data)
    else:
        nt_sys = max(n_data - n_p1 - n_p2, 0)
    counts = [nt_sys, (n_data - nt_sys) // 2, (n_data - nt_sys + 1) // 2]

    sent = []
    for stream, n_t, a in zip(streams, counts, (1, 2, 1), strict=True):
        x = len(stream)
        e_plus, e_minus = a * x, a * abs(x - n_t)
        if punctured:
            e_ini = (x - r * e_plus // r_max - 1) % e_plus + 1
            sent.append(puncture(stream, e_ini, e_plus, e_minus))
        else:
            e_ini = (x - (s + 2 * r) * e_plus // (2 * r_max) - 1) % e_plus + 1
            sent.append(repeat(stream, e_ini, e_plus, e_minus))
        assert len(sent[-1]) == n_t
    return sent


def collect_rectangle(streams, rows):
    systematic, p1, p2 = (iter(stream) for stream in streams)
    columns = sum(len(stream) for stream in streams) // rows
    n_r, n_c = divmod(len(streams[0]), columns)
    collected, due, other = [], p2, p1
    for column in range(columns):
        for row in range(rows):
            if row < (n_r + 1 if column < n_c else n_r):
                collected.append(next(systematic))
            else:
                collected.append(next(due))
                due, other = other, due
    return collected


def collect_in_turn(streams):
    collected = []
    for n in range(max(len(stream) for stream in streams)):
        for stream in streams:
            if n < len(stream):
                collected.append(stream[n])
    return collected


def block_interleave(items):
    """30 columns, as few rows as fit, and the padding left out."""
    rows = [items[start : start + 30] for start in range(0, len(items), 30)]
    return [row[column] for column in COLUMNS for row in rows if column < len(row)]


def interleave_pairs(items, lanes):
    dealt = [[] for _ in range(lanes)]
    for n, item in enumerate(items):
        dealt[n // 2 % lanes].append(item)
    outputs = [iter(block_interleave(lane)) for lane in dealt]
    return [next(outputs[n // 2 % lanes]) for n in range(len(items))]


def rearrange(bits, pattern):
    """`pattern` numbers a symbol's input bits from 1, and a minus sign inverts."""
    out = []
    for start in range(0, len(bits), len(pattern)):
        for entry in pattern:
            bit = bits[start + abs(entry) - 1]
            out.append(1 - bit if entry < 0 else bit)
    return out
