"""The desktop window. It has no public Python interface, and does no mathematics."""
