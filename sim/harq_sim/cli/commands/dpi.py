"""`harq dpi`."""

from typing import Annotated

from ...dpi.export import export_dpi
from ..options import JsonOption, option
from ..output import show


def dpi(
    out: Annotated[str, option("DIR", "The folder to write.")], as_json: JsonOption = False
) -> None:
    """Write the package and the DPI-C bridge by which a SystemVerilog bench calls the model."""
    manifest = export_dpi(out)
    show(as_json, manifest, f"{out}: {', '.join(manifest['files'])}")
