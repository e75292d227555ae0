"""The errors that Globe reports to its users."""


class GlobeError(Exception):
    """A failure that the user can act on. The message is one line that names the source and the cause."""


class CancelledError(Exception):
    """Raised inside background work that is no longer wanted."""
