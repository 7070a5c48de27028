"""The published experiments, run again: a module for each, on a small shared frame."""
