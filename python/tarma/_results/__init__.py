"""What the calls return, and how it shows itself."""
