"""The deep checks, and the report that is computed from them and from the test plan."""
