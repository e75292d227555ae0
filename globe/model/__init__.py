"""What a source holds, whatever its format."""
