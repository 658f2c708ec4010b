"""The survey file, and the jobs that fill it."""
