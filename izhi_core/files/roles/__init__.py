"""Step 3: saying what each column is for.

`assigning` holds what all kinds of file share. Each other module knows the names and the usual
order of one kind's columns.
"""
