"""The cores for other people's designs: Verilog, wrappers, headers and a FuseSoC core."""
