"""Run by the build: embed.py OUTPUT.c PAGE.html PART...

Puts each part where the page has @NAME@, and writes the strings that page.h declares.
"""
import sys
from pathlib import Path


def definition(name: str, text: str) -> str:
    # C compilers need not take long string literals.
    lines = (",".join(map(str, line)) + "," for line in text.encode().splitlines(keepends=True))
    body = "\n".join(lines)
    return (
        f"static const unsigned char {name}[] = {{\n{body}0}};\n"
        f"const char *const cw_page_{name} = (const char *){name};\n"
    )


def main() -> None:
    output, template, *parts = map(Path, sys.argv[1:])
    page = template.read_text("utf-8")
    for part in parts:
        page = page.replace(f"@{part.name}@", part.read_text("utf-8"))
    before, after = page.split("@data@")
    header = '#include "report/page.h"\n'
    output.write_text(header + definition("before_data", before) + definition("after_data", after))


if __name__ == "__main__":
    main()
