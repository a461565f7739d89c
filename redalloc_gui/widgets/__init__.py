"""Small widgets that know nothing of the window round them."""
