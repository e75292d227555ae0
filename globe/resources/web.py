"""Downloads over HTTP."""

from importlib import metadata

import requests

from globe.resources import limits

_CONNECT_AND_READ_TIMEOUTS_S = (10, 30)


def download(url: str) -> tuple[bytes, str]:
    """The body, and the URL that it came from after redirects."""
    headers = {"User-Agent": f"globe-viewer/{metadata.version('globe-viewer')}"}
    try:
        with requests.get(url, headers=headers, timeout=_CONNECT_AND_READ_TIMEOUTS_S, stream=True) as response:
            if not response.ok:
                raise limits.FetchError(f"HTTP {response.status_code} {response.reason}".strip())
            body = bytearray()
            for piece in response.iter_content(2**16):
                body += piece
                if len(body) > limits.LARGEST_SOURCE_BYTES:
                    raise limits.too_large()
            return bytes(body), response.url
    except requests.Timeout as error:
        raise limits.FetchError("the server did not answer in time") from error
    except requests.exceptions.SSLError as error:
        raise limits.FetchError("the server's certificate could not be verified") from error
    except requests.ConnectionError as error:
        raise limits.FetchError("could not connect to the server") from error
    except requests.TooManyRedirects as error:
        raise limits.FetchError("too many redirects") from error
    except ValueError as error:
        raise limits.FetchError("not a valid web address") from error
    except requests.RequestException as error:
        raise limits.FetchError("the download broke off") from error
