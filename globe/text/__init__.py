"""Text in any script: font fallback, direction, shaping and labels."""
