"""Pictures, drawn with matplotlib (the extra `plot`) from numbers that the caller has computed."""
