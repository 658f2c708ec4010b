"""The chart widget, and what each chart shows."""
