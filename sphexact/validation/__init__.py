"""Checking other implementations against ours: their values, their functions and their simulators."""
