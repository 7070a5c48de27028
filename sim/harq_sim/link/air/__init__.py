"""What lies between the mapper and the demapper: fading, noise and the equaliser."""
