"""Dialogs that are built from declared options."""
