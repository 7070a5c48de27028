"""Sequences that turn commands into traffic on a core's two inputs."""

from collections.abc import Sequence

import cocotb
from pyuvm import uvm_sequence

from ..transactions import Command
from .env import CoreEnv


class Commands(uvm_sequence):
    """A virtual sequence: descriptors and data run side by side, each as fast as it is taken."""

    def __init__(self, env: CoreEnv, commands: Sequence[Command]) -> None:
        super().__init__("commands")
        lanes = env.design.predictor().sink
        self._agents = env.agents
        self._traffic = {
            "descriptor": [[env.design.port_word(word)] for word, _ in commands],
            "sink": [lanes.pack(block).tolist() for _, block in commands if block is not None],
        }

    async def body(self) -> None:
        running = [
            cocotb.start_soon(self._agents[port].send(*blocks))
            for port, blocks in self._traffic.items()
        ]
        for task in running:
            await task
