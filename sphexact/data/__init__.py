"""Tests on data: from the bytes of a file to a table, a sample, the doubts about it, and a result."""
