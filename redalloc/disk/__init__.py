"""Bytes in and out: reading within the size limit, writing that a failure cannot spoil, and the standard streams."""
