"""Large instances: improve the tour in many cells at once, with the rest of it as fixed edges."""
