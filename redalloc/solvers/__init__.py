"""The solvers: the two-phase method, the exact search, the least use for a target, and the curve."""
