"""The signal toolbox: recordings in, tables of numbers out."""
