"""Contact networks, and the designs that sample them."""
