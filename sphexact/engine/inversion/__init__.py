"""The exact law, by certified inversion of its transform. docs/theory/method.md derives every remainder bound."""
