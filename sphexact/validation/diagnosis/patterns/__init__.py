"""What the errors of a quantity have in common. A pattern is true of the rows, and claims nothing beyond them."""
