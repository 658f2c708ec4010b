"""Recordings, and one module a file format."""
