"""The failures of a user's design, grouped by what causes them."""
