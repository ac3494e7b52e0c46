"""Runs a page's cells in the reader's browser. ``book/static/live`` is the other half."""
