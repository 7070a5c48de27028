"""The RSN table of TS 25.212 §4.9.2.2."""

import pytest

from harq_golden import SCHEMES, Control, Format, Version, VersionController, attempts

RV = [Version(1, 0, 2), Version(0, 0, 2), Version(1, 1, 2), Version(0, 1, 2)]


@pytest.mark.parametrize(("n_data", "n_arq", "ttins"), [(240, 8, 1280), (300, 4, 256)])
@pytest.mark.parametrize("step", [-1, 0, 1])
def test_every_rsn_at_every_ttin_around_the_edge(n_data, n_arq, ttins, step):
    fmt = Format(n_data // 2 + step - 28, "bpsk", n_data, channel="edch")
    for ttin in range(ttins):
        n = ttin // n_arq
        for rsn, rv in enumerate((0, 2, 0, 2 * (n % 2)) if step < 0 else (0, 3, 2, n % 4)):
            got = VersionController().follow(
                SCHEMES["edch-rsn"], Control(fmt, rsn), frame=ttin, processes=n_arq
            )
            assert (got.process, got.version) == (ttin % n_arq, RV[rv])


@pytest.mark.parametrize(
    ("n_data", "frames"), [(240, [1257, 1265, 1273, 1, 9]), (300, [245, 249, 253, 1, 5])]
)
def test_the_tti_sets_n_arq_and_the_wrap(n_data, frames):
    sent = attempts("edch-rsn", Format(150, "bpsk", n_data, channel="edch"), 5, frame=frames[0])
    assert [(each.frame, each.value) for each in sent] == list(
        zip(frames, (0, 1, 2, 3, 3), strict=True)
    )
    assert [each.version for each in sent] == [RV[rv] for rv in (0, 3, 2, 0, 1)]
