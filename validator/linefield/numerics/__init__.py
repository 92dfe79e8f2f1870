"""Quadrature, interpolation and array operations. No physics."""
