"""The commands that the cases send, by subject."""
