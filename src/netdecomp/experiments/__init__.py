"""Measurements of the paper's claims."""
