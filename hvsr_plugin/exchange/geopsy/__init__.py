"""Geopsy's curves, into and out of a survey."""
