"""Counting frames: on threads or a cluster, into memory or a results file."""
