"""The jobs from points to a zoned map. Each reads its input, calls `zonation`, and writes what is asked for."""
