"""The first stage of a formula that departs from its right value: the df, a multiplier, a coefficient."""
