"""Slips, the usual bugs of other implementations, and the search for those that give the failing values."""
