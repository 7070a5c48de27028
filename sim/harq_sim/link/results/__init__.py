"""What a simulation found: as numbers, in a file, as text and as a figure."""
