"""Python code as an input: loading a user's file, and telling when code has changed."""
