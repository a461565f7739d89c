"""The problem as the user states it, and the checks on it."""
