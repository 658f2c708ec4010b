"""One module a topic. Each has an `ORDER` for the help and `register(commands)`, and imports its job on use."""
