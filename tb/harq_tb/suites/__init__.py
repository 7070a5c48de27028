"""Cases, and the suites of them that the records name."""
