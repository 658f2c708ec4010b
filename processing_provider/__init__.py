"""The Processing provider, and one short module an algorithm."""
