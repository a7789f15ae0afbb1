"""What every layer uses: limits, checks of arguments, the parser of lists, English helpers, tables and whole files."""
