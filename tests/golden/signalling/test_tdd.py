"""The proposal on RSN and RV for the 1.28 Mcps TDD enhanced uplink."""

import pytest

from harq_golden import Format, attempts

# Tables 6 and 7: RV and then s, r and b, for RSN 1 to 4, which are signalled as 0 to 3.
LOW = {"qpsk": "0:100 0:100 0:100 0:100", "16qam": "0:100 6:103 2:111 1:000"}
HIGH = {"qpsk": "0:100 1:000 2:110 7:030", "16qam": "0:100 3:011 2:111 6:103"}


@pytest.mark.parametrize(("modulation", "edge"), [("qpsk", 1200), ("16qam", 800)])
@pytest.mark.parametrize(("step", "table"), [(-1, LOW), (0, HIGH), (1, HIGH)])
def test_the_tables_around_their_edges(modulation, edge, step, table):
    sent = attempts("tdd-rsn", Format(edge + step, modulation, 2000, channel="tdd"), 6)
    rows = table[modulation].split()
    assert [each.value for each in sent] == [0, 1, 2, 3, 3, 3]
    assert [
        f"{version.xrv(modulation)}:{version.s}{version.r}{version.b(modulation)}"
        for *_, version in sent
    ] == [*rows, rows[3], rows[3]]
