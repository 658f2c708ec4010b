"""From values at sites to surfaces, zones and site parameters. Arrays in, results out; distances in metres."""
