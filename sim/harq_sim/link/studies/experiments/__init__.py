"""Each module here is a study, under its own name. Its `run` takes a `Lab`, and gives the result."""
