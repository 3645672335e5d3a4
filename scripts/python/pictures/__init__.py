"""The pictures of the manual. `scripts/pictures` renders them."""
