"""The steps of a recipe that reshape a table, and the questions that propose them."""
