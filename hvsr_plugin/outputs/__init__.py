"""The one way to write files: a job replaces only what this product made, and all of its files or none."""
