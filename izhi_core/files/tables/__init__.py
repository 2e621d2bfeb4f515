"""Step 2: finding the table in what was decoded. See `finding`."""
