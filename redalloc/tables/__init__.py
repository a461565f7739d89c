"""Parts lists as spreadsheets hold them: reading them as people save them, and writing them."""
