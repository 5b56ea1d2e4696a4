"""Reads sound files and SigMF, for recordings and for measured impulse responses."""
