"""Reading and writing projects, tables and solver models."""
