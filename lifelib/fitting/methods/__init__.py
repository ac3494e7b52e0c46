"""The papers’ own methods of fitting."""
