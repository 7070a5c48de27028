"""Redraws the manual's diagrams. From the top of the checkout: python -m docs.figures [FOLDER]"""

import sys
from pathlib import Path

from . import chains, processes, rearrangement, streams, versions

FIGURES = {
    "transmit-chain.svg": chains.transmit,
    "receive-chain.svg": chains.receive,
    "streams.svg": streams.draw,
    "processes.svg": processes.draw,
    "versions.svg": versions.draw,
    "rearrangement.svg": rearrangement.draw,
}

folder = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent
for name, draw in FIGURES.items():
    (folder / name).write_bytes(draw().svg())
