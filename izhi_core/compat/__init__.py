"""This code is here only so that what earlier releases stored is still used correctly."""
