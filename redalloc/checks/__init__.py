"""Finds what stops a problem from being solved, and completes one that passes. Start at `checker`."""
