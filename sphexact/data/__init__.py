"""Real data: reading a table, finding its pattern, and the exact test."""
