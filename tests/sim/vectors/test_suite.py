from itertools import product

from harq_golden import SCHEMES
from harq_sim.vectors.generation import suite


def test_every_xrv_meets_every_kind_of_rate_matching():
    found = [
        (fmt.channel, fmt.modulation, version.xrv(fmt.modulation), *kind)
        for case in suite()
        for fmt, version in zip(case.formats, case.versions, strict=True)
        if case.scheme is None and (kind := (fmt.n_data > fmt.n_buffer, fmt.n_buffer < fmt.n_tti))
    ]
    both = False, True
    assert sorted(found) == sorted(
        [
            *product(["hsdsch"], ["qpsk", "16qam", "64qam"], range(8), both, both),
            *product(["tdd"], ["qpsk", "16qam"], range(8), both, [False]),
            *product(["edch"], ["bpsk"], range(4), both, [False]),
        ]
    )


def test_every_entry_of_every_scheme_is_sent_once_in_its_band():
    found = []
    for case in filter(lambda case: case.scheme, suite()):
        scheme, fmt = SCHEMES[case.scheme], case.formats[0]
        band = scheme.bands_of(fmt.modulation)[scheme.band_index(fmt)]
        n_arq = 8 if fmt.channel == "edch" else 6
        for attempt, version in zip(case.attempts, case.versions, strict=True):
            assert attempt.band == scheme.band_index(fmt)
            assert version == band.version(attempt.value, attempt.frame // n_arq)
            found.append((scheme.name, band, attempt.value, attempt.frame // n_arq))
    entries = {
        (scheme.name, band, value, turn)
        for scheme in SCHEMES.values()
        for band in scheme.bands
        for value, cycle in enumerate(band.versions)
        for turn in range(len(cycle))
    }
    assert set(found) == entries
    assert len(found) == len(entries) > 400
