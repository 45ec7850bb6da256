"""Checks each include within rsvp-te/ against the last column of its table in docs/architecture.md."""

import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]

table = (ROOT / "docs/architecture.md").read_text().split("| In `rsvp-te/` |")[1].split("\n\n")[0]
uses: dict[str, set[str]] = {}
for folder, named in re.findall(r"^\| `(\w+)/` \|.*\|(.*)\|$", table, re.M):
    # Only earlier rows can be named, so there is no cycle.
    uses[folder] = {folder}.union(*(uses[name] for name in re.findall(r"`(\w+)`", named)))

strays = [f"{path.relative_to(ROOT)} includes {used}/"
          for path in sorted((ROOT / "rsvp-te").glob("*/**/*.*"))
          for used in re.findall(r'#include "rsvp-te/(\w+)/', path.read_text())
          if used not in uses[path.relative_to(ROOT).parts[1]]]
sys.exit("\n".join(strays) or None)
