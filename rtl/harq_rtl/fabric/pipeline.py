"""A pipeline written one stage after another."""

from amaranth import Module, Signal, Value, ValueLike


class Pipeline:
    """All stages move together on `advance`.

    An attribute is the value of that name, delayed from the stage that set it to the newest one.
    A list of values stays a list. The `values` are those at the entrance.
    """

    def __init__(
        self, m: Module, name: str, valid: Value, advance: ValueLike = 1, **values: Value
    ) -> None:
        # A module of its own keeps the registers out of whatever condition the caller is in.
        m.submodules[name] = self._registers = Module()
        self._advance = advance
        self._values = {each: (value, 0) for each, value in values.items()}
        self.valids = [valid]
        """Whether each stage holds a beat, from the entrance on."""

    @property
    def valid(self) -> Value:
        return self.valids[-1]

    def stage(self, keep: ValueLike = 1, **values: Value) -> None:
        """Register `values` in a new stage, and drop the beat unless `keep`."""
        stage = len(self.valids)
        self.valids.append(self._register(f"valid_{stage}", self.valid & keep, reset_less=False))
        for name, value in values.items():
            self._values[name] = self._register(f"{name}_{stage}", value), stage

    def __getattr__(self, name: str) -> Value:
        if name not in self._values:
            raise AttributeError(name)
        value, stage = self._values[name]
        for later in range(stage + 1, len(self.valids)):
            value = self._register(f"{name}_{later}", value)
            self._values[name] = value, later
        return value

    def _register(self, name: str, value: Value, reset_less: bool = True) -> Signal:
        if isinstance(value, list):
            return [self._register(f"{name}_{n}", each) for n, each in enumerate(value)]
        register = Signal.like(value, name=name, reset_less=reset_less)
        with self._registers.If(self._advance):
            self._registers.d.sync += register.eq(value)
        return register
