"""Results on their way out: tables, JSON and files."""
