"""The exact search for a few large blocks, by surrogate relaxation. Start at `search`."""
