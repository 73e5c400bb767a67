"""What else could explain a result: checks of its residuals, and the words for what they find."""
