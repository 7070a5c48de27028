"""A user's own Verilog in the regression."""
