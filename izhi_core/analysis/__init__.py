"""From spikes to measures, and from measures to effects and verdicts."""
