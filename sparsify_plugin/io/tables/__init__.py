"""Tables, from any source: which of points, pairs or a matrix they hold."""
