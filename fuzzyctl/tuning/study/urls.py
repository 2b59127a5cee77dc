"""Keeps the secrets of a database URL out of messages and results."""

import re
from urllib.parse import quote, quote_plus, unquote, unquote_plus

_HIDDEN = "***"
# Any other key may hold a secret, or a whole connection string, so its value is never shown.
_PUBLIC_KEYS = {"charset", "driver", "host", "port", "sslmode", "timeout", "unix_socket", "user"}


def without_secrets(url: str) -> str:
    return _split(url)[0]


def scrubbed(message: str, url: str) -> str:
    """A driver's message, without the URL's secrets in any of their spellings."""
    public, secrets = _split(url)
    plain = {decode(secret) for secret in secrets for decode in (str, unquote, unquote_plus)}
    # A driver may quote one value of a connection string, or what it took for a host.
    plain |= {value.strip("{}") for text in plain for value in re.findall("=([^;]+)", text)}
    plain |= {part for text in plain if "@" in text for part in text.split("@")}
    spellings = {encode(text) for text in plain if text for encode in (str, quote, quote_plus)}
    pieces = message.split(url)
    for secret in sorted(spellings, key=len, reverse=True):
        pieces = [piece.replace(secret, _HIDDEN) for piece in pieces]
    return public.join(pieces)


def _split(url: str) -> tuple[str, list[str]]:
    """The URL as it may be shown, and what was taken out.

    SQLAlchemy's parser ends a password at its first "@", and would show the rest as the host.
    """
    scheme, separator, rest = url.partition("://")
    query = re.search(r"\?(?=[\w.-]+=)", rest)
    address, pairs = (rest[: query.start()], rest[query.end() :]) if query else (rest, "")
    login, _, place = address.rpartition("@")
    user, colon, password = login.partition(":")
    secrets, shown = [], []
    if colon and not scheme.startswith("sqlite"):
        secrets.append(password)
        address = f"{user}:{_HIDDEN}@{place}"
    elif "@" in pairs and re.match(r"[^/]*:(?!\d+(/|$))", address):  # the "?" is in the password
        login, _, place = rest.rpartition("@")
        user, _, password = login.partition(":")
        public, secrets = _split(f"{scheme}://{user}:{_HIDDEN}@{place}")
        return public, [password, *secrets]
    for pair in pairs.split("&") if pairs else []:
        key, equals, value = pair.partition("=")
        if key.lower() in _PUBLIC_KEYS and "=" not in unquote(value):
            shown.append(pair)
        else:
            secrets.append(value if equals else key)
            shown.append(f"{key}={_HIDDEN}" if equals else _HIDDEN)
    return f"{scheme}{separator}{address}{'?' * bool(shown)}{'&'.join(shown)}", secrets
