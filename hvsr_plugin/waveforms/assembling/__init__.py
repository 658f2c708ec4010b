"""Joining the traces that the formats hand over into recordings."""
