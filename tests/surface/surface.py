"""Usage: surface.py check BUILD | record BUILD VERSION

Holds a build to what each release has recorded in the folders beside this file: the ABI, and a line for each constant and
member of the header, field of the schemas, and option of the commands. Anything may be added, and nothing removed.
"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Iterator

HERE = Path(__file__).resolve().parent
PLUGIN = HERE.parents[1] / "plugin"
HEADER = PLUGIN / "include/switchback/switchback.h"


def output_of(*command: object) -> str:
    return subprocess.run([str(word) for word in command], check=True, text=True, stdout=subprocess.PIPE).stdout


def header_lines() -> Iterator[str]:
    """abidiff sees no anonymous enum, and takes a renamed member for harmless."""
    text = re.sub(r"/\*.*?\*/", "", HEADER.read_text(), flags=re.S)
    for name, value in re.findall(r"\b(SWB_\w+) = (\w+)", text):
        yield f"{name} = {value}"
    for struct, body in re.findall(r"struct (swb_\w+) {(.*?)}", text, re.S):
        for place, member in enumerate(body.split(";")[:-1]):
            yield f"{struct} {place}: {' '.join(member.split())}"
    for method in sorted(set(re.findall(r"^  [\w\[][^(=\n]* (\w+)\(", HEADER.with_suffix(".hpp").read_text().rsplit(" private:", 1)[0], re.M))):
        yield f"switchback.hpp {method}"


def schema_lines(path: Path) -> Iterator[str]:
    scope: list[str] = []
    for line in output_of("capnp", "compile", "-ocapnp", "-I", PLUGIN / "schema", path).splitlines():
        line = re.sub(r'import "[^"]*"', "Core", line.split("#")[0]).strip()
        if line == "}":
            scope.pop()
        elif line:
            yield f"{path.name} {'.'.join(scope)}: {line.rstrip(' {;')}"
            scope += [line.split()[1]] if line.endswith("{") else []


def command_lines(program: Path, *words: str) -> Iterator[str]:
    text = output_of(program, *words, "--help")
    name = " ".join((program.name, *words))
    for flags, choices in re.findall(r"^  (-[\w,-]+)(?: {(.*?)})?", text, re.M):
        yield from (f"{name} {flag} {choice}".strip() for flag in flags.split(",") for choice in choices.split(","))
    for listing in re.findall(r"^Subcommands:\n(.*?)\n\n", text, re.M | re.S):
        for command in re.findall(r"^  (\w+)", listing, re.M):
            yield from command_lines(program, *words, command)


def surface_of(build: Path) -> list[str]:
    # The private ones describe what is stored, and the daemon's configuration.
    schemas = [*sorted(PLUGIN.glob("schema/*.capnp")), PLUGIN.parent / "tools/daemon/files.capnp"]
    return [*header_lines(), *(line for path in schemas for line in schema_lines(path)),
            *command_lines(build / "bin/switchback"), *command_lines(build / "bin/switchbackd")]


def record(build: Path, folder: Path) -> None:
    (folder / "surface.txt").write_text("".join(line + "\n" for line in surface_of(build)))
    (folder / "libswitchback.abi").write_text(output_of(
        "abidw", "--headers-dir", HEADER.parent, "--drop-private-types", "--exported-interfaces-only", "--no-corpus-path",
        "--no-comp-dir-path", "--no-show-locs", "--short-locs", "--no-elf-needed", "--no-architecture",
        build / "lib/libswitchback.so"))


def check(build: Path) -> bool:
    releases = sorted(path.parent for path in HERE.glob("*/surface.txt"))
    kept = bool(releases)
    with tempfile.TemporaryDirectory() as scratch:
        now = Path(scratch)
        record(build, now)
        present = set((now / "surface.txt").read_text().splitlines())
        for release in releases:
            lost = [line for line in (release / "surface.txt").read_text().splitlines() if line not in present]
            print(*(f"{release.name} had: {line}\n" for line in lost), sep="", end="")
            changed = subprocess.call(["abidiff", "--no-added-syms", "--suppressions", HERE / "growth.abignore",
                                       release / "libswitchback.abi", now / "libswitchback.abi"])
            kept = kept and not lost and not changed
    return kept


if __name__ == "__main__":
    if sys.argv[1] == "record":
        (HERE / sys.argv[3]).mkdir()
        record(Path(sys.argv[2]), HERE / sys.argv[3])
    elif not check(Path(sys.argv[2])):
        sys.exit(1)
