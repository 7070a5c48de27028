"""What both exports share: stimulus that no machine changes, and a folder written whole."""
