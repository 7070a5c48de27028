"""A transmitter whose every parameter can be wrong, and the fitting of each step to a dump."""
