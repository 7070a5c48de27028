import json
from dataclasses import replace
from pathlib import Path

import pytest

from harq_golden import SCHEMES, FixedPoint, Format, HarqError, SignallingFaults, preset
from harq_sim import Link, read_results, required_esn0, simulate
from harq_sim.link import counting, gains
from harq_sim.link.counting import chunk_size
from harq_sim.link.results import origin
from harq_sim.link.results.results import Results
from harq_sim.link.results.results_file import write_results
from harq_sim.link.results.text import lines

LINK = Link(preset("tdd-68"), [0, 2], fading="rayleigh")
RELEASED = Path(__file__).with_name("results-1.json")


def run(path, esn0=(0, 3), frames=100, link=LINK, **options):
    return simulate(link, esn0, frames, workers=1, results_file=path, **options)


def test_an_interrupted_run_goes_on_and_repeats_nothing(tmp_path, monkeypatch):
    path, size = tmp_path / "results.json", chunk_size(LINK)

    def interrupt(name, done, total):
        if done > total / 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run(path, frames=2 * size, progress=interrupt)
    assert [each.frames for each in read_results(path).points] == [2 * size, size]
    whole, real, asked = run(None, frames=2 * size), counting.outcomes, []
    monkeypatch.setattr(counting, "outcomes", lambda *task: asked.append(task[2:4]) or real(*task))
    assert run(path, frames=2 * size) == whole == read_results(path)
    assert asked == [(3, range(size, 2 * size))]
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("faults", [None, SignallingFaults(control_lost=0.2)])
def test_more_frames_and_points_extend_a_file(tmp_path, faults):
    path, link = tmp_path / "results.json", Link(LINK.fmt, [0, 2], faults=faults)
    run(path, [-3, 7], 33, link)
    assert run(path, [-3, -2], 80, link) == run(None, [-3, -2], 80, link)
    assert [each.frames for each in read_results(path).points] == [80, 80, 33]


def test_a_search_is_stored_beside_the_points(tmp_path, monkeypatch):
    path = tmp_path / "results.json"
    points = run(path).points
    found = required_esn0(LINK, 0.1, 100, workers=1, results_file=path)
    monkeypatch.delattr(gains, "thresholds")
    assert required_esn0(LINK, 0.1, 100, workers=1, results_file=path) == found
    assert read_results(path) == Results(LINK, 1, points, found.requirements)


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    path = tmp_path / "results.json"
    before = run(path)

    def full(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(HarqError, match="No space left"):
        run(path, frames=200)
    assert (read_results(path), list(tmp_path.iterdir())) == (before, [path])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"seed": 2}, "differs in seed"),
        ({"link": Link(LINK.fmt, [0, 2], iterations=4)}, "differs in fading, iterations"),
        ({"link": replace(LINK, decoder="compiled-8")}, "differs in decoder"),
        ({"frames": 99}, "already holds 100 frames"),
        ({"errors": 1}, "already holds 100 frames"),
    ],
)
def test_another_run_does_not_touch_the_file(tmp_path, options, cause):
    path = tmp_path / "results.json"
    run(path)
    before = path.read_bytes()
    with pytest.raises(HarqError, match=cause):
        run(path, **options)
    assert path.read_bytes() == before


@pytest.mark.parametrize("scheme", SCHEMES.values(), ids=list(SCHEMES))
def test_every_scheme_reads_back(tmp_path, scheme):
    fmt = {"bpsk": Format(50, "bpsk", 240, channel="edch"), "16qam": preset("tdd-142")}
    link = Link(fmt.get(scheme.modulations[0], LINK.fmt), scheme)
    write_results(Results(link, 5), tmp_path / "results.json")
    assert read_results(tmp_path / "results.json") == Results(link, 5)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_version_1_opens_whole(tmp_path, encoding):
    path = tmp_path / "results.json"
    path.write_text(RELEASED.read_text(), encoding, newline="\r\n")
    results = read_results(path)
    faults, fixed = SignallingFaults(ack_lost=0.25), FixedPoint(10, 6)
    assert results.link == Link(
        preset("tdd-68"), "cfn-sho-2", attempts=2, fading="pa3", faults=faults, fixed_point=fixed
    )
    ((point,), (reached, missed)) = results.points, results.requirements
    assert (results.seed, point.esn0, point.frames, point.failures) == (7, -1.5, 10, (4, 9))
    assert [each.value for each in point.fer] == [0.5, 0.2]
    assert (point.undetected, point.corrupted, point.mean_attempts.value) == (1, 2, 1.6)
    assert (reached, missed.esn0.value) == ((2, 0.1, 500, (3.5, 3.25, 4.0)), float("inf"))
    write_results(results, path)
    assert read_results(path) == results


def test_the_counts_of_version_1_are_shown_and_not_added_to(tmp_path):
    (path := tmp_path / "results.json").write_bytes(RELEASED.read_bytes())
    stored = read_results(path)
    options = {"link": stored.link, "seed": 7}
    shown = run(path, [-1.5], 10, **options)
    assert shown == replace(stored, requirements=())
    assert shown.heading[1] == "made by an earlier release"
    for esn0, frames in ([-1.5], 11), ([0], 10):
        with pytest.raises(HarqError, match="made by an earlier release"):
            run(path, esn0, frames, **options)
    assert path.read_bytes() == RELEASED.read_bytes()


@pytest.mark.parametrize(("name", "other"), [("SOURCE_DIGEST", "0123"), ("version", lambda _: "9")])
def test_another_release_adds_nothing(tmp_path, monkeypatch, name, other):
    path = tmp_path / "results.json"
    found, before = run(path), path.read_bytes()
    assert "--replay" in lines(found)[-1]
    monkeypatch.setattr(origin, name, other)
    assert run(path) == found
    assert "--replay" not in "".join(lines(run(path)))
    with pytest.raises(HarqError, match=f"made by hspa-harq .*{found.origin.source}"):
        run(path, frames=101)
    with pytest.raises(HarqError, match="not mixed"):
        required_esn0(LINK, 0.1, 100, workers=1, results_file=path)
    assert path.read_bytes() == before


def test_batches_must_add_up(tmp_path):
    path = tmp_path / "results.json"
    run(path, [0], 70, replace(LINK, faults=SignallingFaults(control_lost=0.2)))
    fields = json.loads(path.read_text())
    fields["points"][0]["batches"][1][0] += 1
    path.write_text(json.dumps(fields))
    with pytest.raises(HarqError, match="do not add up"):
        read_results(path)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda text: text[:200], "cut short"),
        (lambda text: "esn0,fer\n", "not a results file"),
        (lambda text: "[" * 100000, "not a results file"),
        (lambda text: json.dumps(json.loads(text) | {"version": 4}), "upgrade"),
        (lambda text: json.dumps(json.loads(text) | {"points": [3]}), "damaged"),
        (lambda text: text.replace("[5, 3]", "[5, 4]"), "do not add up"),
        (lambda text: text.replace('"pa3"', '"pa4"'), "unknown fading"),
        (lambda text: text.replace("-1.5", "NaN"), "esn0 holds NaN"),
        (lambda text: text.replace("-1.5", "-1e999"), "esn0 holds -Infinity"),
        (lambda text: text.replace("-1.5", "1e9"), "not 1000000000"),
        (lambda text: text.replace("3.25", "NaN"), "esn0 holds NaN"),
        (lambda text: text.replace("3.25", "3.75"), "3.5 dB lies outside"),
        (lambda text: text.replace("0.25", "9" * 400), "ack_lost holds 999"),
        (lambda text: text.replace("0.25", "9" * 5000), "far too long"),
        (lambda text: text.replace('"fer": 0.1', '"fer": 7'), "not 7"),
        (lambda text: text.replace("500", "Infinity"), "frames holds Infinity"),
        (lambda text: text.replace("500", "-5"), "not -5"),
        (lambda text: text.replace("[4, 9]", "[4, 10]"), "do not add up"),
        (lambda text: text.replace("[4, 6]", "[9, 1]"), "do not add up"),
    ],
)
def test_a_spoilt_file_is_refused_and_kept(tmp_path, spoil, cause):
    path, text = tmp_path / "results.json", spoil(RELEASED.read_text())
    path.write_text(text)
    with pytest.raises(HarqError, match=cause):
        run(path)
    assert path.read_text() == text


def test_a_second_run_may_not_share_the_file(tmp_path):
    def second(name, done, total):
        with pytest.raises(HarqError, match="another run is writing"):
            run(tmp_path / "results.json", [9])

    assert run(tmp_path / "results.json", progress=second) == read_results(
        tmp_path / "results.json"
    )


def test_a_table_does_not_overwrite_results(tmp_path, harq):
    before = run(tmp_path / "a.json")
    done = harq("simulate --preset tdd-68 --xrv 0 --esn0 1 --csv", tmp_path / "a.json")
    assert (done.code, read_results(tmp_path / "a.json")) == (2, before)
