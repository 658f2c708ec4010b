"""Results in, matplotlib figures out. Nothing here writes a file or runs a job."""
