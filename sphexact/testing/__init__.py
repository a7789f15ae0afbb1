"""Tools for validating another implementation against sphexact."""
