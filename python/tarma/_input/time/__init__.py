"""Reads labels as times. Only `axis` is used from outside, and only when there are labels."""
