"""Each form, through a reader that is not ours, against the literal model."""

import hashlib
import json
import shutil
import subprocess

import numpy as np
import pytest
import scipy.io
import sigmf

import literal
from harq_golden import FixedPoint, Format, HarqError
from harq_sim import export_vectors
from harq_sim.backends.simulators.tools import Simulator
from harq_sim.files import load_bits, load_soft, load_symbols
from harq_sim.vectors.generation import Case
from literal import chain, soft, symbols

PAYLOAD = [int(bit) for bit in f"{7**30:b}"]
LINK = literal.Link("generic", len(PAYLOAD), 4, 404, 300)
FORMAT = Format(len(PAYLOAD), "16qam", 404, 300, "generic")
XRVS = 6, 1
CHANNEL = literal.transmit(PAYLOAD, LINK, chain.version(LINK, 1))["channel"]
SAMPLES = [
    [level * symbols.unit(4, 11) for level in symbols.constellation(4)[tuple(CHANNEL[n : n + 4])]]
    for n in range(0, 404, 4)
]
SYMBOLS = [complex(*pair) for pair in SAMPLES]


@pytest.fixture(scope="module", params=[(32, "msb"), (13, "lsb"), (1, "msb"), (64, "lsb")], ids=str)
def export(request, tmp_path_factory):
    out, (width, order) = tmp_path_factory.mktemp("export"), request.param
    case = Case('Ünï "*/ ../', FORMAT, XRVS, payload=PAYLOAD)
    options = {"word_width": width, "bit_order": order, "fixed_point": FixedPoint(11, 6)}
    export_vectors(out, case, forms="all", **options)
    return out / "uni", width, order


def numbers(path):
    return np.loadtxt(path, int).tolist()


def test_every_stage_is_the_literal_models(export):
    folder = export[0]
    record = json.loads((folder.parent / "manifest.json").read_text())["cases"][0]
    buffer = literal.SoftBuffer(LINK, 31)
    for n, xrv in enumerate(XRVS, 1):
        version = chain.version(LINK, xrv)
        for stage, bits in literal.transmit(PAYLOAD, LINK, version).items():
            name = stage if stage in ("crc", "scrambled", "coded") else f"tx{n}_{stage}"
            assert numbers(folder / f"{name}.bits") == bits
        gain = record["transmissions"][n - 1]["gain"]
        demapped = [
            symbols.weigh(metric, gain, 11, 6)
            for i, q in numbers(folder / f"rx{n}_samples.iq")
            for metric in symbols.fixed_metrics(i, q, 4, 11)
        ]
        collected = soft.to_collected_order(demapped, LINK, version)
        buffer.add(collected, LINK, version)
        assert numbers(folder / f"rx{n}_demapped.llr") == demapped
        assert numbers(folder / f"rx{n}_collected.llr") == collected
        assert numbers(folder / f"rx{n}_buffer.llr") == buffer.read_out()
    assert numbers(folder / "tx2_samples.iq") == SAMPLES


def test_the_manifest_has_every_files_digest(export):
    out = export[0].parent
    listed = json.loads((out / "manifest.json").read_text())["files"]
    assert {name: entry["sha256"] for name, entry in listed.items()} == {
        path.relative_to(out).as_posix(): hashlib.sha256(path.read_bytes()).hexdigest()
        for path in out.rglob("*.*")
        if path.name != "manifest.json"
    }


@pytest.mark.parametrize("simulator", [Simulator.ICARUS], indirect=True, ids=str)
@pytest.mark.parametrize(("task", "suffix"), [("h", "hex"), ("b", "memb")])
def test_icarus_reads_the_memories_and_we_read_its_dumps(icarus, export, tmp_path, task, suffix):
    folder, width, order = export
    buffer = numbers(folder / "rx2_buffer.llr")
    place = f"n % {width}" if order == "lsb" else f"{width - 1} - n % {width}"
    (tmp_path / "t.v").write_text(f"""
        module t;
          reg [{width - 1}:0] bits[0:{403 // width}];
          reg signed [5:0] values[0:{len(buffer) - 1}];
          reg [21:0] iq[0:100];
          integer n;
          initial begin
            $readmem{task}("{folder}/tx2_channel.{suffix}", bits);
            $readmem{task}("{folder}/rx2_buffer.{suffix}", values);
            $readmem{task}("{folder}/tx2_samples.{suffix}", iq);
            for (n = 0; n < 404; n = n + 1) $display(bits[n / {width}][{place}]);
            for (n = 0; n < {len(buffer)}; n = n + 1) $display(values[n]);
            for (n = 0; n < 101; n = n + 1) $display($signed(iq[n][10:0]), , $signed(iq[n][21:11]));
            $writemem{task}("bits.{suffix}", bits);
            $writemem{task}("values.{suffix}", values);
          end
        endmodule""")
    printed = [int(word) for word in icarus(tmp_path, "t.v").stdout.split()]
    assert printed == [*CHANNEL, *buffer, *np.ravel(SAMPLES)]
    dumped = load_bits(tmp_path / f"bits.{suffix}", 404, word_width=width, bit_order=order)
    assert dumped.tolist() == CHANNEL
    assert load_soft(tmp_path / f"values.{suffix}", soft_width=6).tolist() == buffer


@pytest.mark.skipif(not shutil.which("gcc"), reason="gcc is not on PATH")
def test_gcc_reads_the_headers(export, tmp_path):
    folder = export[0]
    includes = "".join(f'#include "{path}"\n' for path in 2 * sorted(folder.glob("*.h")))
    (tmp_path / "t.c").write_text(f"""{includes}
        #include <stdio.h>
        int main(void) {{
          int n, w = HARQ_TX2_CHANNEL_UNI_WORD_WIDTH;
          int lsb = HARQ_TX2_CHANNEL_UNI_BIT_ORDER[0] == 'l';
          for (n = 0; n < HARQ_TX2_CHANNEL_UNI_LENGTH; n++)
            printf("%d ", (int)(harq_tx2_channel_uni[n / w] >> (lsb ? n % w : w - 1 - n % w) & 1));
          for (n = 0; n < HARQ_RX2_BUFFER_UNI_LENGTH; n++) printf("%d ", harq_rx2_buffer_uni[n]);
          for (n = 0; n < HARQ_TX2_SAMPLES_UNI_LENGTH; n++)
            printf("%d %d ", harq_tx2_samples_uni[n][0], harq_tx2_samples_uni[n][1]);
          return 0;
        }}""")
    strict = "-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror"
    subprocess.run(["gcc", *strict, "t.c", "-o", "t"], cwd=tmp_path, check=True)
    printed = [int(word) for word in subprocess.check_output([tmp_path / "t"]).split()]
    assert printed == [*CHANNEL, *numbers(folder / "rx2_buffer.llr"), *np.ravel(SAMPLES)]


def test_numpy_scipy_and_sigmf_read_theirs(export):
    folder = export[0]
    buffer = numbers(folder / "rx2_buffer.llr")
    for name, values in ("tx2_channel", CHANNEL), ("rx2_buffer", buffer), ("tx2_samples", SAMPLES):
        assert np.load(folder / f"{name}.npy").tolist() == values
        column = scipy.io.loadmat(folder / f"{name}.mat")[name]
        assert column[:, 0].tolist() == (SYMBOLS if values is SAMPLES else values)
    recording = sigmf.fromfile(folder / "tx2_samples.sigmf-meta", autoscale=False)
    recording.validate()
    assert recording.read_samples().tolist() == SYMBOLS


def test_coe_and_mif_are_as_their_makers_define_them(tmp_path):
    case = Case("a", Format(10, "qpsk", 2, None, "generic"), [0], payload=[*map(int, "1011000111")])
    export_vectors(tmp_path, case, forms="coe,mif", word_width=8)
    assert (tmp_path / "a/payload.coe").read_text().splitlines()[1:] == [
        *("memory_initialization_radix=16;", "memory_initialization_vector=", "b1,", "c0;")
    ]
    assert (tmp_path / "a/payload.mif").read_text().splitlines()[1:] == [
        *("WIDTH = 8;", "DEPTH = 2;", "ADDRESS_RADIX = UNS;", "DATA_RADIX = HEX;"),
        *("CONTENT BEGIN", "0 : B1;", "1 : C0;", "END;"),
    ]


def test_every_file_reads_back_with_its_manifest_or_with_options(export, tmp_path):
    folder = export[0]
    alone = shutil.copytree(folder, tmp_path / "alone")
    listed = json.loads((folder.parent / "manifest.json").read_text())["files"]
    readers = {
        "bits": (load_bits, ".bits"),
        "soft": (load_soft, ".llr"),
        "iq": (load_symbols, ".iq"),
    }
    for path in folder.iterdir():
        entry = listed[f"uni/{path.name}"]
        load, text = readers[entry["kind"]]
        due = numbers(path.with_suffix(text))
        due = [complex(*pair) for pair in due] if text == ".iq" else due
        options = {key: entry[key] for key in entry if key.endswith(("_width", "_order"))}
        assert load(path).tolist() == due, path
        if entry["kind"] == "bits":
            assert load(alone / path.name).tolist() == due, path
        assert load(alone / path.name, len(due), **options).tolist() == due, path


def test_options_that_contradict_the_manifest_are_refused(export):
    folder, _, order = export
    with pytest.raises(HarqError, match=f"its manifest says --bit-order {order}"):
        load_bits(folder / "coded.hex", bit_order={"msb": "lsb", "lsb": "msb"}[order])
    with pytest.raises(HarqError, match="its manifest says --soft-width 6, not 8"):
        load_soft(folder / "rx1_buffer.hex", soft_width=8)
    with pytest.raises(HarqError, match="holds soft values, not bits"):
        load_bits(folder / "rx1_buffer.hex")
    with pytest.raises(HarqError, match="holds 404 bits, but the format needs 405"):
        load_bits(folder / "tx1_channel.hex", 405)


def test_the_descriptor_is_that_of_the_cores_page(tmp_path):
    export_vectors(tmp_path, Case("a", Format.hsdsch(3202, "qpsk", 5, 9600), [0, 0]), esn0=0)
    gain = round(4 * 8 * 2**13 / (181 * 2))
    for n, new_data in (1, 1), (2, 0):
        words = (tmp_path / f"a/tx{n}_descriptor.hex").read_text().splitlines()[1:]
        assert words == ["09600c82", "09402580", f"{new_data << 25 | gain:08x}"]


@pytest.mark.parametrize("modulation", ["qpsk", "64qam"])
def test_the_noise_has_the_power_that_is_asked_for(tmp_path, modulation):
    export_vectors(
        tmp_path, Case("a", Format.hsdsch(30000, modulation, 15), [0]), forms="npy", esn0=7
    )
    sent, received = (np.load(tmp_path / f"a/{side}x1_samples.npy") * 1.0 for side in "tr")
    noise = received - sent
    assert 10 * np.log10(np.mean(sent**2) / np.mean(noise**2)) == pytest.approx(7, abs=0.3)
    assert abs(noise.mean()) < 0.04 * noise.std()
    assert np.mean(abs(noise) > 2 * noise.std()) == pytest.approx(0.0455, abs=0.007)
