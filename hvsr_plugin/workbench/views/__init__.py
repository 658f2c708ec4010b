"""The current site's traces and results."""
