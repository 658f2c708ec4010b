"""Station tables: where the sites are, and what else the user knows of them."""
