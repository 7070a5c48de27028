"""Golden vectors for other people's designs, the check of what those give, and its explanation."""
