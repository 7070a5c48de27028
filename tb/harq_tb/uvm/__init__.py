"""The pyuvm benches, which run inside the simulator."""
