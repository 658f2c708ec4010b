"""What the engine has to say about a recording, a site or a map, as data."""
