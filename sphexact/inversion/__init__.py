"""The exact law, by certified inversion of its transform. docs/method.md derives every remainder bound."""
