"""Checks the types of options. The core checks their ranges and how they combine."""
