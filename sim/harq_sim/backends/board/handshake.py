"""Which image a board holds, and whether it was built from this source."""

from collections.abc import Sequence

from harq_boards.harness.identity import identity
from harq_boards.harness.protocol import IDENTITY_BYTES, Port
from harq_boards.image import Image
from harq_golden import HarqError

from .line import Line
from .ports import instruction


def handshake(line: Line, images: Sequence[Image]) -> Image:
    """Begin a session, and return the one of `images` that the board holds."""
    line.open()
    request = instruction(Port.IDENTITY, 1, IDENTITY_BYTES) + instruction(Port.END)
    reply = line.exchange(request, IDENTITY_BYTES + 1)
    lines = reply[:-1].rstrip(b"\0").decode("ascii", "replace").splitlines()
    held = {key: value for key, _, value in (each.partition("=") for each in lines)}
    for image in images:
        if identity(image) == held:
            return image
    nearest = identity(next((each for each in images if each.name == held.get("image")), images[0]))
    key = next((key for key in nearest if held.get(key) != nearest[key]), "hash")
    raise HarqError(
        f"the bitstream on {line.port} does not match: its {key} is {held.get(key)!r},"
        f" not {nearest[key]!r}; load the right one with `harq build --program`"
    )
