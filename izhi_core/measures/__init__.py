"""The spikes of one run in, numbers out."""
