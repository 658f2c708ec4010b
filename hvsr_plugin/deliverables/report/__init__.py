"""The report that goes to the client. `contents.py` lists its chapters."""
