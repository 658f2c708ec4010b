"""The survey's tables, and reading and writing their rows."""
