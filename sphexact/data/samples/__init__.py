"""Makes a sample from a table or an array: chooses its rows and columns, and collects the doubts about them."""
