"""The bulky parts of the page are stored compressed. `unpack.js` reads them."""

import base64
import zlib


def packed(text: str) -> str:
    """Base64 of the text's length in four bytes, followed by its raw deflate stream."""
    content = text.encode()
    stream = zlib.compress(content, wbits=-zlib.MAX_WBITS)
    return base64.b64encode(len(content).to_bytes(4, "little") + stream).decode()
