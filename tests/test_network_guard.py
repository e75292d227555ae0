import subprocess
import sys

import pytest

# These raise the events that a connection would, without making one.
ELSEWHERE = [("socket.connect", None, ("192.0.2.1", 80)), ("socket.getaddrinfo", "example.invalid", 80, 0, 0, 0)]


@pytest.mark.parametrize("event", ELSEWHERE)
def test_other_addresses_are_blocked_here_and_in_child_processes(event):
    with pytest.raises(PermissionError):
        sys.audit(*event)
    child = subprocess.run([sys.executable, "-c", f"import sys; sys.audit(*{event!r})"], capture_output=True, text=True)
    assert "only to loopback" in child.stderr
