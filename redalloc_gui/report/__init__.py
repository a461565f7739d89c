"""The report: its content, and that content as HTML and as PDF."""
