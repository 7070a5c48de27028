"""Options that several commands take, and that a list of cases spells the same way."""
