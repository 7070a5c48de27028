"""`harq verilog`."""

from typing import Annotated

from harq_golden import Channel, FixedPoint

from ...export.prefix import USUAL_PREFIX
from ...files.schemes import find_scheme
from ..options import JsonOption, flag, option
from ..output import show
from ..progress import shown_progress


def verilog(
    out: Annotated[str, option("DIR", "The folder to write.")],
    core: Annotated[
        list[str] | None, option("NAME", "Only this core, such as modem_receiver. Repeatable.")
    ] = None,
    prefix: Annotated[
        str, option("TEXT", "Starts the names of modules, files and macros.")
    ] = USUAL_PREFIX,
    channel: Annotated[
        list[str] | None, option("A,B,...", "The channels to build for (default: all).")
    ] = None,
    max_tb_size: Annotated[int | None, option("N", "The largest block (default: 42192).")] = None,
    capacity: Annotated[
        int | None, option("N", "Soft values of all processes together (default: 259200).")
    ] = None,
    processes: Annotated[int | None, option("N", "HARQ processes (default: 8).")] = None,
    engines: Annotated[
        int | None, option("N", "Code blocks that a decoder works on at once (default: 5).")
    ] = None,
    single_port: Annotated[
        bool, flag("--single-port", "A soft buffer in single-port RAM.")
    ] = False,
    no_overlap: Annotated[
        bool, flag("--no-overlap", "Smaller cores, which finish a block before the next comes in.")
    ] = False,
    cause: Annotated[bool, flag("--cause", "Each status also tells why it is ILLEGAL.")] = False,
    weights: Annotated[bool, flag("--weights", "Each received sample has a weight.")] = False,
    scheme: Annotated[
        list[str] | None,
        option("NAME|FILE", "The controller's schemes (default: the built-in ones). Repeatable."),
    ] = None,
    iq_width: Annotated[int, option("N", "Bits of I and of Q.")] = 12,
    soft_width: Annotated[int, option("N", "Bits of a soft value.")] = 8,
    as_json: JsonOption = False,
) -> None:
    """Write the cores as Verilog, with AXI4-Stream wrappers, headers and a FuseSoC core."""
    from harq_rtl import Parameters  # Amaranth is slow to import.

    from ...export.export import export_verilog

    usual = Parameters()
    parameters = Parameters(
        fixed_point=FixedPoint(iq_width, soft_width),
        channels=tuple(map(Channel, ",".join(channel or usual.channels).split(","))),
        max_tb_size=usual.max_tb_size if max_tb_size is None else max_tb_size,
        capacity=usual.capacity if capacity is None else capacity,
        processes=usual.processes if processes is None else processes,
        engines=usual.engines if engines is None else engines,
        single_port=single_port,
        overlap=not no_overlap,
        cause=cause,
        weights=weights,
        schemes=tuple(map(find_scheme, scheme)) if scheme else usual.schemes,
    )
    names = [name for each in core or () for name in each.split(",")]
    with shown_progress(log_seconds=5) as progress:
        manifest = export_verilog(out, parameters, cores=names, prefix=prefix, progress=progress)
    cores, files = len(manifest["modules"]), len(manifest["files"]) + 1
    show(as_json, manifest, f"{out}: cores {cores}, files {files}")
