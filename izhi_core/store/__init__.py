"""The zarr stores: batches of finished runs, and each study's spikes and metrics."""
