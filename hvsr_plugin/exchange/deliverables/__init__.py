"""What goes to the client: exports, sections and the Italian standard's tables."""
