"""The engine and its fronts. The public names are those of the top-level package."""
