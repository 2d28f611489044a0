"""Graph files. They are read as colouring problems, and written from the constraint graph."""
