"""What LKH and Concorde read: lengths in their number ranges, and their files."""
