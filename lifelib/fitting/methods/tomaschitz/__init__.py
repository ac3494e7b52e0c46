"""Tomaschitz’s method."""
