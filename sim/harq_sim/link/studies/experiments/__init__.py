"""Each module here is a study, under its own name: its `run` turns a `Lab` into a result."""
