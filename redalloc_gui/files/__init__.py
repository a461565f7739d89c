"""Opening, saving, importing, exporting and recovering."""
