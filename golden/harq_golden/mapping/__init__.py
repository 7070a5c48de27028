"""From coded bits to channel bits. Each stage is an index map, computed in closed form."""
