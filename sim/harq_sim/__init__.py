"""Running things: each `harq` command is one of the functions exported here."""

from .coding import Target, decode, encode

__all__ = ["Target", "decode", "encode"]
