"""What happens to frames on either side of the air: sending, combining and decoding."""
