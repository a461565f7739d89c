"""The problem as the user states it: its classes, every fact about a field, and numbers as people type them."""
