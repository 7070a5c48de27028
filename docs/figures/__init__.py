"""The sources of the manual's diagrams."""
