"""Works out the figures of a given design. Start at `system`, which holds a checked problem as arrays."""
