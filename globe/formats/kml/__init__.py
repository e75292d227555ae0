"""The KML reader."""
