"""The regression: the test plan's cases on a simulator, against the golden model."""
