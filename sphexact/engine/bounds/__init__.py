"""How far an expansion is from the exact law. docs/theory/method.md derives every remainder bound."""
