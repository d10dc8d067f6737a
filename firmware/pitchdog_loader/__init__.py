"""What a board runs before any image: it picks one, and else offers a safe mode. It needs nothing from an image."""
