"""The exact law, by certified inversion of its transform. docs/theory/inversion.md derives every remainder bound."""
