"""The default method: node penalties, then many quick tours that vote for edges."""
