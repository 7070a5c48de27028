"""Version control: from signalled bits and timing to a version and a flush."""
