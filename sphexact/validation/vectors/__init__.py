"""The vectors file: its suites of cases, and how it is written and read."""
