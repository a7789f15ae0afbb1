"""Testing a simulator's statistics against the exact law."""
