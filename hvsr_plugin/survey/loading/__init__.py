"""Adding recordings to a survey, and sorting them into sites."""
