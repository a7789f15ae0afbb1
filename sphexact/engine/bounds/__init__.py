"""How far an expansion is from the exact law. docs/theory/ derives every remainder bound."""
