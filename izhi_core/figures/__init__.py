"""Datasets in, matplotlib figures out."""
