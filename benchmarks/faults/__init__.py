"""Formulas with planted bugs, on which the diagnosis is measured."""
