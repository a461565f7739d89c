"""The way out: a project or a result as rows, and rows as a file."""
