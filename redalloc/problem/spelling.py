"""When two names that were typed differently are probably one."""

import unicodedata


def folded(name: str) -> str:
    """The name without its case, spacing, letter width or closing full stop. Signs stay, as in +5 V and -5 V."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split()).removesuffix(".")
