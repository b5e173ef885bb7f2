"""What one cell means. A ValueError says what is wrong with it, and a Question asks between readings."""
