"""Bytes to model. Readers neither fetch nor draw; `load` joins them to the fetcher."""
