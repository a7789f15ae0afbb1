"""Routines and formulas with planted bugs, on which the diagnosis is measured."""
