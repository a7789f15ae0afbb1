"""The law of the sphericity statistic under an alternative. docs/theory/alternative.md derives every remainder bound.

`probability.tail` is the entry point for a probability, and `search.Search` for a sample size. `mixture` describes
the law, `rule` and `binomial` invert it, and `truncation`, `envelope` and `real_axis` bound the errors.
"""
