"""Results in words, shared by the command line, the window and the report."""
