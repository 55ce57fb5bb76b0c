"""Reading that every task shares: text, tables, vector files and coordinate systems."""
