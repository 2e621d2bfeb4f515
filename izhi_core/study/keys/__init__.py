"""These are the keys that a study file may have, each with its type, default and meaning."""
