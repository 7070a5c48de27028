"""From channel bits to symbols, and from noisy symbols to soft values."""
