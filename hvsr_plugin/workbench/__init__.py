"""The dock and its dialogs."""
