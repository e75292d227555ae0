"""Sources of imagery and heights."""
