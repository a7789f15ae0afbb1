"""Validating a routine from the data that it takes: reference data sets, the verdict on its answers, and files."""
