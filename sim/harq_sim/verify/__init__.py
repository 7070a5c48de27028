"""The proof that a design is right: the regression, on a simulator or a board, and the sign-off."""
