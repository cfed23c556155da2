"""What a table's columns mean: by the user's options, by their headings, and by remarks around them."""
