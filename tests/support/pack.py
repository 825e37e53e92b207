"""Writes an archive whose members are given as NAME=FILE, in that order: pack.py ARCHIVE MEMBER...

In a tar, NAME=symlink:TARGET, NAME=hardlink:TARGET and NAME=fifo: make such members. NAME=blanks:MIB is that
many MiB of spaces."""

import io
import sys
import tarfile
import zipfile
from pathlib import Path

TYPES = {"symlink": tarfile.SYMTYPE, "hardlink": tarfile.LNKTYPE, "fifo": tarfile.FIFOTYPE}


def content_of(source):
    kind, _, size = source.partition(":")
    return b" " * (int(size) << 20) if kind == "blanks" else Path(source).read_bytes()


path, *arguments = sys.argv[1:]
members = [argument.split("=", 1) for argument in arguments]
if ".tar" in path:
    with tarfile.open(path, "w:" + path.partition(".tar")[2].lstrip(".")) as archive:
        for name, source in members:
            member = tarfile.TarInfo(name)
            kind, _, target = source.partition(":")
            if kind in TYPES:
                member.type, member.linkname = TYPES[kind], target
            content = b"" if kind in TYPES else content_of(source)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
else:
    with zipfile.ZipFile(path, "w") as archive:
        for name, source in members:
            archive.writestr(zipfile.ZipInfo(name), content_of(source), zipfile.ZIP_DEFLATED)
