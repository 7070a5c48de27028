"""What describes a transmission: its format and its version."""
