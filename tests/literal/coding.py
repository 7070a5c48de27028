"""Payload to coded bits (25.212 §4.5.1 to §4.5.3)."""

from math import gcd, isqrt

ROWS_A = [19, 9, 14, 4, 0, 2, 5, 7, 12, 18, 10, 8, 13, 17, 3, 1, 16, 6, 15, 11]
ROWS_B = [19, 9, 14, 4, 0, 2, 5, 7, 12, 18, 16, 13, 17, 15, 3, 1, 6, 11, 8, 10]


def attach_crc(payload):
    """Long division, as on paper."""
    work = [*payload, *[0] * 24]
    for n in range(len(payload)):
        if work[n]:
            for power in (24, 23, 6, 5, 1, 0):
                work[n + 24 - power] ^= 1
    return [*payload, *(work[-1 - power] for power in range(24))]


def scramble(bits):
    y = [1]
    for n in range(1, len(bits)):
        y.append(sum(y[n - lag] for lag in (11, 13, 14, 16) if n >= lag) % 2)
    return [bits[n] ^ y[n] for n in range(len(bits))]


def geometry(b):
    """C, K and the number of fillers for B bits."""
    c = 1
    while c * 5114 < b:
        c += 1
    k = max(40, b // c)
    while c * k < b:
        k += 1
    return c, k, c * k - b


def code_blocks(bits):
    c, k, fillers = geometry(len(bits))
    filled = [0] * fillers + bits
    return [filled[n * k : (n + 1) * k] for n in range(c)]


def is_prime(n):
    return all(n % d for d in range(2, isqrt(n) + 1))


def turbo_interleaver(k):
    """The input index of each output (§4.2.3.2.3)."""
    if k <= 159:
        rows = 5
    elif k <= 200 or 481 <= k <= 530:
        rows = 10
    else:
        rows = 20

    if 481 <= k <= 530:
        p = w = 53
    else:
        p = 7
        while not (is_prime(p) and k <= rows * (p + 1)):
            p += 1
        w = p - 1
        while k > rows * w:
            w += 1

    v = 2
    while len({pow(v, j, p) for j in range(p - 1)}) < p - 1:
        v += 1
    s = [pow(v, j, p) for j in range(p - 1)]

    q, candidate = [1], 7
    while len(q) < rows:
        if is_prime(candidate) and gcd(candidate, p - 1) == 1:
            q.append(candidate)
        candidate += 1

    if rows < 20:
        t = list(range(rows - 1, -1, -1))
    elif 2281 <= k <= 2480 or 3161 <= k <= 3210:
        t = ROWS_B
    else:
        t = ROWS_A
    r = {t[i]: q[i] for i in range(rows)}

    u = []
    for i in range(rows):
        row = [s[j * r[i] % (p - 1)] for j in range(p - 1)]
        if w == p - 1:
            row = [column - 1 for column in row]
        if w >= p:
            row.append(0)
        if w == p + 1:
            row.append(p)
        u.append(row)
    if w == p + 1 and k == rows * w:
        u[-1][0], u[-1][p] = u[-1][p], u[-1][0]

    order = []
    for j in range(w):
        for i in range(rows):
            index = t[i] * w + u[t[i]][j]
            if index < k:
                order.append(index)
    return order


def constituent(bits):
    """The parity bits of one shift register, and its tail as x z x z x z."""
    d1 = d2 = d3 = 0
    parity, tail = [], []
    for x in bits:
        fed = x ^ d2 ^ d3
        parity.append(fed ^ d1 ^ d3)
        d1, d2, d3 = fed, d1, d2
    for _ in range(3):
        tail += [d2 ^ d3, d1 ^ d3]  # the input that cancels the feedback, and its parity
        d1, d2, d3 = 0, d1, d2
    return parity, tail


def turbo_encode(block):
    z1, tail1 = constituent(block)
    z2, tail2 = constituent([block[index] for index in turbo_interleaver(len(block))])
    coded = []
    for n in range(len(block)):
        coded += [block[n], z1[n], z2[n]]
    return coded + tail1 + tail2
