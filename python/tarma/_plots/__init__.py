"""Matplotlib plots. Imported only when one is drawn."""
