#!/usr/bin/env python3
"""Runs the commands and the Python snippets of pages of the manual, each page in a scratch folder of its own.

Usage: check_docs.py [--write] PAGE...   with `pwdpd` on the path, and its module installed

A `text` block shows the last lines that the block before it printed. Its words must match; its figures may differ
between processors, and --write refreshes them. A block after the comment `<!-- run by NAME -->` is left to NAME.
"""

import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BLOCK = re.compile(r"(?P<elsewhere><!-- run by .*? -->\n)?^```(?P<kind>\w*)\n(?P<body>(?s:.*?))^```$", re.MULTILINE)
# Python blocks of one page share their variables, so each runs after the earlier ones, and this parts their outputs.
DIVIDER = "-- the next block --"


def without_figures(text: str) -> list[str]:
    return re.sub(r"-?[\d.]*\d", "0", text).split()


def checked(page: Path, folder: Path, refresh: bool) -> str:
    python, printed = "", ""

    def run(block: re.Match[str]) -> str:
        nonlocal python, printed
        kind, body = block["kind"], block["body"]
        if kind == "text":
            last = "".join(printed.splitlines(keepends=True)[-body.count("\n") :])
            if not refresh and without_figures(last) != without_figures(body):
                sys.exit(f"{page} shows\n{body}but this was printed:\n{last}")
            return f"```text\n{last}```"
        if kind in ("sh", "python") and not block["elsewhere"]:
            python += f"print({DIVIDER!r})\n{body}" if kind == "python" else ""
            command = ["bash", "-ec", body] if kind == "sh" else [sys.executable, "-c", python]
            ran = subprocess.run(command, cwd=folder, capture_output=True, text=True)
            if ran.returncode != 0:
                sys.exit(f"{page}: this failed:\n{body}{ran.stdout}{ran.stderr}")
            printed = ran.stdout.rpartition(f"{DIVIDER}\n")[2]
        return block[0]

    return BLOCK.sub(run, page.read_text())


def main() -> None:
    refresh = "--write" in sys.argv
    for page in [Path(name) for name in sys.argv[1:] if name != "--write"] or sys.exit(__doc__):
        with tempfile.TemporaryDirectory() as folder:
            for name in ["examples", "hdl_out"]:
                shutil.copytree(ROOT / name, Path(folder, name))
            text = checked(page, Path(folder), refresh)
        if refresh:
            page.write_text(text)
        print(f"{page} works as written.")


if __name__ == "__main__":
    main()
