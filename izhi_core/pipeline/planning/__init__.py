"""Working out which jobs a study needs, and which of them must run."""
