"""The `hvsr` command."""
