"""From bytes to text with Unix line ends. Binary files are refused by name."""

import codecs
import re

from workbench.io.read.options import Options, option

MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
BINARY = {
    rb"PAR1[\x00-\x1f]": "a Parquet file",
    rb"ARROW1\x00|FEA1\x00": "an Arrow file",
    rb"\x93NUMPY": "a NumPy array",
    rb"\x80[\x02-\x05]|ccopy_reg\n|\([dl]p0\n": "a Python pickle",
    rb"\xd0\xcf\x11\xe0": "an old .xls or a locked workbook",
    rb"\x89HDF": "an HDF5 file",
    rb"MATLAB \d": "a MATLAB file",
    rb"SQLite format 3": "an SQLite database",
    rb"RD[XA][23]\n|X\n\x00": "an R data file",
    rb"%PDF-": "a PDF document",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "an image",
    rb"\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a": "a zstd, 7z or RAR archive",
}
WINDOWS = {
    0xDC00 + code: bytes([code]).decode("cp1252", "ignore") or chr(code) for code in range(128, 256)
}
# UTF-8, and Windows-1252 for other bytes: a file that two programs appended to has both.
MIXED = "utf-8+cp1252"
CODE_FENCE = re.compile(r"(?s)\A\s*```\w*\n(.*\n)```\s*\Z")
CONTROL = re.compile(r"[\x00-\x08\x0e-\x1e]")


def decode(content: bytes, options: Options, guesses: list[str]) -> str:
    """The text of a file, in the encoding that is given, marked, declared or else guessed."""
    for magic, what in BINARY.items():
        if not options.strict and re.match(magic, content):
            raise unsupported(what)
    encoding = options.encoding or _marked(content) or _unmarked(content, guesses)
    options.settle(encoding=encoding)
    try:
        text = _mixed(content) if encoding == MIXED else content.decode(encoding)
    except LookupError:
        raise ValueError(f"unknown encoding {encoding!r}") from None
    except UnicodeError as error:
        raise ValueError(
            f"it is not valid {encoding} ({error}): name the encoding, "
            f"as in {option('encoding', 'cp1252')}"
        ) from None
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    if not text.strip("\ufeff \t\n") and not (options.format and options.listed):
        raise ValueError("the file is empty")
    if CONTROL.search(text):
        raise unsupported("binary data")
    return CODE_FENCE.sub(r"\1", text.lstrip("\ufeff").replace("\n\ufeff", "\n"))


def unsupported(what: str) -> ValueError:
    """The error for a kind of file that is recognised and not read."""
    return ValueError(
        f"this looks like {what}, which is not supported: "
        "convert it to an edge list, GraphML, GML, GEXF, Pajek, Matrix Market or node-link JSON"
    )


def _marked(content: bytes) -> str | None:
    for mark, encoding in MARKS.items():
        if content.startswith(mark):
            return encoding
    even, odd = content[:4096:2].count(0), content[1:4096:2].count(0)
    if max(even, odd) > min(len(content), 4096) / 20 + 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    declared = re.match(rb"""\s*<\?xml[^>]*encoding=["']([\w.-]+)""", content)
    if declared and not declared[1].lower().startswith(b"utf"):
        return declared[1].decode()
    return None


def _unmarked(content: bytes, guesses: list[str]) -> str:
    try:
        content.decode()
    except UnicodeDecodeError:
        guesses.append(
            "it is not UTF-8 and was read as Windows-1252; if labels look wrong, "
            f"name the encoding, as in {option('encoding', 'cp1251')}"
        )
        return "cp1252" if _mixed(content) == content.decode("cp1252", "replace") else MIXED
    return "utf-8"


def _mixed(content: bytes) -> str:
    return content.decode(errors="surrogateescape").translate(WINDOWS)
