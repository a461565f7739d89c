"""Figures that paint alike on the screen, in image files and in the report."""
