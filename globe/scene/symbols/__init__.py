"""Icons and labels."""
