"""XML name tokens, which GraphML's schema wants for ids."""

import re

_LETTERS = "A-Za-z\xc0-\xd6\xd8-\xf6\xf8-\u0131\u0391-\u03a1\u03a3-\u03ce\u0410-\u044f\u4e00-\u9fa5"
_UNFIT = re.compile(f"[^{_LETTERS}0-9._:-]|_(?=x[0-9A-F]{{4}})")


def name_token(text: str) -> str:
    """Escape text as an XML name token, in which a space becomes `_x0020_`, and so on.

    No two texts give the same token.
    """
    return _UNFIT.sub(lambda found: f"_x{ord(found[0]):04X}_", text)
