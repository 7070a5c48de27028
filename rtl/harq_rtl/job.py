"""A descriptor together with what the hardware has derived from it."""

from amaranth import Value
from amaranth.lib import data, stream

from harq_golden import Channel

from .descriptors import CHANNELS, DESCRIPTOR

LENGTH = 16
"""The width of N_data and of the length of one stream."""

ADDRESS = 20
"""The width of a soft-buffer address."""

GEOMETRY = data.StructLayout({"lengths": data.ArrayLayout(LENGTH, 3), "n_buffer": LENGTH + 1})
"""N_sys, N_p1 and N_p2 after the first rate matching, and their sum."""

JOB = data.StructLayout(
    {
        "descriptor": DESCRIPTOR,
        "legal": 1,
        "n_data": LENGTH,
        "geometry": GEOMETRY,
        # The soft buffer's ledger adds where each stream starts, and whether to clear first.
        "starts": data.ArrayLayout(ADDRESS, 3),
        "flush": 1,
    }
)
JOBS = stream.Signature(JOB)


def is_channel(job: data.View, channel: Channel, built: tuple[Channel, ...]) -> Value:
    """Whether the job is for `channel`: a constant 0, which prunes logic, if that is not built."""
    return (job.descriptor.channel == CHANNELS.index(channel)) & (channel in built)
