"""Layered models of the ground: what they predict, and which of them fit a site."""
