"""Step 4: parsing the columns that have a role. A value is parsed whole, or refused."""
