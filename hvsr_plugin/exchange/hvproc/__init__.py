"""HVPROC and J-SESAME: window lists, the command itself, and their way into and out of a survey."""
