"""Tables as people save them: their rows, headings and columns."""
