"""Why rows fail: a known slip, a pattern in the errors, or the smallest case to look at next."""
