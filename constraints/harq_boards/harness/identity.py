"""How a bitstream tells its host what it is."""

import hashlib
import inspect
from functools import cache
from pathlib import Path

import harq_rtl

from ..image import Image


def identity(image: Image) -> dict[str, str]:
    """The hash covers all the rest, which is there to name the difference."""
    built = image.parameters
    parts = "transmitter", "receiver", "controller"
    return {
        "image": image.name[:32],
        "holds": ",".join(part for part in parts if getattr(image, part)),
        "channels": ",".join(built.channels),
        "widths": f"{built.fixed_point.iq_width},{built.fixed_point.soft_width}",
        "max_tb_size": str(built.max_tb_size),
        "capacity": str(built.capacity),
        "processes": str(built.processes),
        "hash": hashlib.sha256((_sources() + repr(image)).encode()).hexdigest()[:16],
    }


def identity_text(image: Image) -> bytes:
    return "\n".join(f"{key}={value}" for key, value in identity(image).items()).encode()


@cache
def _sources() -> str:
    folders = Path(inspect.getfile(harq_rtl)).parent, Path(__file__).parent
    files = (file for each in folders for file in sorted(each.rglob("*.py"), key=Path.as_posix))
    return "".join(file.read_text("utf-8") for file in files)
