"""Words and messages from users' files: rows, then columns, then the values in them."""
