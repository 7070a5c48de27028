"""The Verilog that ships with an export. Only the list of cases is generated."""

from collections.abc import Iterator
from importlib.resources import files

from ...files.manifest import CASES_FILE
from .case import Case
from .vector import GoldenVector, Packing


def case_lines(vectors: list[GoldenVector]) -> Iterator[str]:
    """No model can predict a descriptor or the noise, so a sum of their words guards them."""
    guarded = [each for each in vectors if each.stage in ("tx_descriptor", "rx_samples")]
    for descriptor, samples in zip(guarded[::2], guarded[1::2], strict=True):
        total = sum(descriptor.words + samples.words) % 2**32
        yield f"""{{"{samples.folder}", 32'd{samples.transmission}, 32'h{total:08x}}}"""


def testbench_files(cases: list[Case], lines: list[str], packing: Packing) -> dict[str, bytes]:
    formats = [fmt for case in cases for fmt in case.formats]
    parameters = {
        "WORD_WIDTH": packing.word_width,
        "LSB_FIRST": int(packing.bit_order == "lsb"),
        "IQ_WIDTH": packing.fixed.iq_width,
        "SOFT_WIDTH": packing.fixed.soft_width,
        "MAX_VALUES": max(max(fmt.n_tti, fmt.n_data) for fmt in formats),
        "TRANSMISSIONS": len(lines),
    }
    listed = [
        "// The settings and the cases of this export, for harq_tb.v.",
        *(f"localparam {name} = {value};" for name, value in parameters.items()),
        "",
        "// Its folder, its number in the case, and a sum of its inputs.",
        "function [8*128+63:0] transmission(input integer index);",
        "  case (index)",
        *(f"    {index}: transmission = {line};" for index, line in enumerate(lines)),
        "  endcase",
        "endfunction",
        "",
    ]
    shipped = {
        # Through text, so that a checkout with CRLF exports the same bytes.
        name: files(__package__).joinpath(name).read_text("ascii").encode()
        for name in ("harq_tb.v", "harq_model.v")
    }
    return shipped | {CASES_FILE: "\n".join(listed).encode()}
