"""The model for a SystemVerilog bench: a package, a C bridge, and the process that they ask."""
