"""The entrance of every core: it checks the descriptor and the length of the block."""
