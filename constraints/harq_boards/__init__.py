"""The cores on real FPGA families, through Yosys and nextpnr."""
