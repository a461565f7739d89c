"""The first stage of reading a table: from the bytes of a text file or a workbook to rows of cells."""
