"""Bytes to and from the disk: reading within the size limit, and writing that a failure cannot spoil."""
