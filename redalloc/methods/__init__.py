"""The questions that can be asked of a problem, and their answers."""
