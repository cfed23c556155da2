"""Tables in spreadsheet files."""
