"""Reads the bytes of a file into a table of text cells, whatever the file's format."""
