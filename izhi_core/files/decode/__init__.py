"""Step 1: from the bytes of a file to a grid of texts or to named arrays. See `content`."""
