"""The open project, the edits to it, and the tables that make them."""
