"""One module for each command: its options, its call, and what it prints."""
