"""The instances of a comparison, and the tours that they are measured against."""
