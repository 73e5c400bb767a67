"""Reads users' data: numbers, labels and their alignment."""
