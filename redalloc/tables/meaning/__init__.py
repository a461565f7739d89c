"""The second stage of reading a table: from cells to what each column and each row holds."""
