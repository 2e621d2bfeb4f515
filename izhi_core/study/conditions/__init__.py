"""The conditions of a study: its axes, and the parameters that each point on them sets."""
