"""What the text formats share: headers, and rows of numbers."""
