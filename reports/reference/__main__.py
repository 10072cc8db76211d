"""python -m ilinkcert.reports.reference FOLDER writes the reference pages."""

import sys
from pathlib import Path

from .pages import pages

if __name__ == "__main__":
    for name, text in pages().items():
        Path(sys.argv[1], name).write_text(text, encoding="utf-8")
