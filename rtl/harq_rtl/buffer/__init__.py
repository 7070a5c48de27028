"""The parts of the soft-combining buffer."""
