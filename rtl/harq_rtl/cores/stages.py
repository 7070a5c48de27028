"""The stages between bit collection and the air, each as a core of its own.

All pass one channel bit a clock. A block that is too short or too long still gives a whole one.
"""

from amaranth import Mux, ShapeLike, Value, signed, unsigned
from amaranth.lib import data

from ..datapaths.datapath import Datapath, sample_layout
from ..datapaths.demapping import Demapping
from ..datapaths.interleaving import Interleaving
from ..datapaths.mapping import Mapping
from ..datapaths.scrambling import Scrambling
from .core import StreamingCore

BIT = unsigned(1)


def received_beats(job: data.View) -> Value:
    """One sample for each symbol, or with soft input one for each channel bit."""
    return Mux(job.descriptor.soft_input, job.n_data, job.descriptor.symbols)


class Scrambler(StreamingCore):
    """Collected bits to scrambled bits, for TDD. Other channels pass unchanged."""

    def _shapes(self) -> tuple[ShapeLike, ShapeLike]:
        return BIT, BIT

    def _datapath(self) -> Datapath:
        return Scrambling(self.parameters, BIT)


class Descrambler(StreamingCore):
    """The inverse of `Scrambler`, on soft values."""

    def _shapes(self) -> tuple[ShapeLike, ShapeLike]:
        return (signed(self.parameters.fixed_point.soft_width),) * 2

    def _datapath(self) -> Datapath:
        return Scrambling(self.parameters, self._shapes()[0])


class Interleaver(StreamingCore):
    """Collected bits to interleaved bits. The output lags by one physical channel's segment."""

    def _shapes(self) -> tuple[ShapeLike, ShapeLike]:
        return BIT, BIT

    def _datapath(self) -> Datapath:
        return Interleaving(self.parameters, BIT, inverse=False)


class Deinterleaver(StreamingCore):
    """The inverse of `Interleaver`, on soft values."""

    def _shapes(self) -> tuple[ShapeLike, ShapeLike]:
        return (signed(self.parameters.fixed_point.soft_width),) * 2

    def _datapath(self) -> Datapath:
        return Interleaving(self.parameters, self._shapes()[0], inverse=True)


class Mapper(StreamingCore):
    """Interleaved bits to I/Q samples, on any rearrangement of the constellation."""

    def _shapes(self) -> tuple[ShapeLike, ShapeLike]:
        return BIT, sample_layout(self.parameters.fixed_point)

    def _datapath(self) -> Datapath:
        return Mapping(self.parameters)


class Demapper(StreamingCore):
    """I/Q samples to the max-log soft values of the interleaved bits, times the gain."""

    _uses_gain = True

    def _shapes(self) -> tuple[ShapeLike, ShapeLike]:
        fixed_point = self.parameters.fixed_point
        return sample_layout(fixed_point), signed(fixed_point.soft_width)

    def _datapath(self) -> Datapath:
        return Demapping(self.parameters)

    def _length(self, job: data.View) -> Value:
        return received_beats(job)
