"""Tables of text cells: their dialect, their columns, and what those hold."""
