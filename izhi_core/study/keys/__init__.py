"""The keys that a study file may have, each with its type, its default and its meaning."""
