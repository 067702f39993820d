"""The ways in which people really save a text file of numbers."""

import re


def _fortran(text):
    return re.sub(
        r"(?m)^-?\d+\.\d+(e.*)?$", lambda x: f"{float(x[0]): .16E}".replace("E", "D"), text
    )


SPELLINGS = {
    "clean": str.encode,
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 big-endian": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-le"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", "\n \n")).encode(),
    "stray spaces": lambda text: text.replace("\n", " \t\n  ").encode(),
    "no last newline": lambda text: text.rstrip().encode(),
    "Fortran exponents": lambda text: _fortran(text).encode(),
}
