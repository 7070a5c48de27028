"""Building designs for a simulator, and running them."""
