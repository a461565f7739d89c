"""The last stage of reading a table: from a sheet whose layout is known to a problem."""
