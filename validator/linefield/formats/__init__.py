"""Bytes in, traces and documents out."""
