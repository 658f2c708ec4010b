"""The PDF report that goes to the client."""
