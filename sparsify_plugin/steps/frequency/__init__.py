"""Wang and Remmel's frequency-quadrilateral test: exact, sampled and local."""
