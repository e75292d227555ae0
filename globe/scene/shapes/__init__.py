"""From geometry columns to arrays that can be drawn."""
