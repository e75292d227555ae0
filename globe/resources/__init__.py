"""Bytes by address: files, archives and HTTP, and who may read what."""
