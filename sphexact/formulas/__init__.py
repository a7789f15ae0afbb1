"""The formulas of the paper, each written once over `sphexact.arithmetic.interface`."""
