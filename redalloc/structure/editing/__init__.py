"""Edits to the blocks that keep them whole. Each takes any problem, however unfinished."""
