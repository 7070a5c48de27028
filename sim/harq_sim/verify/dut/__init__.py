"""A user's own design in the regression."""
