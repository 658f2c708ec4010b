"""What the workbench has open, and its work in the background."""
