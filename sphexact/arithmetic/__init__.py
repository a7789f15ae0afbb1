"""The arithmetics that formulas are read in, number conversion, the precision loop and the result type."""
