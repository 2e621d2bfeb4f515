"""Reading the files that users hand us, as people really save them."""
