"""What each core must answer, according to the golden model."""
