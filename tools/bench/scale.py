"""Times each command, and takes its peak memory, on a generated network of the usual size and on one ten times as large."""

import heapq
import json
import math
import random
import struct
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

USUAL_ROUTERS = 200
SECONDS_ALLOWED = 900

# A command may read the .json that an earlier one has left under its name.
COMMANDS = {
    "convert": "convert links.csv --with lsps.csv",
    "first-plan": "protect net.json --node --effort 1",
    "protect": "protect net.json --node",
    "crowded": "protect thin.json --node --effort 1",
    "detours": "protect net.json --node --scheme rlr --effort 1",
    "verify": "verify net.json first-plan.json --node",
    "report": "report net.json first-plan.json -o page.html",
    "compare": "compare net.json --only flr,ekflr --effort 1",
    "lab": "lab net.json --effort 1",
    "hose": "hose vpns.json --gap 0.05",
    "admit-links": "admit vpns.json --requests requests.json --gap 0.05",
    "admit-tree": "admit vpns.json --requests requests.json --policy tree",
    "design": "design vpns.json --protect",
    "lp": "lp cover.mps",
    "rsvp-decode": "rsvp decode hellos.pcap",
}


def make_links(routers: int, dice: random.Random) -> list[dict[str, Any]]:
    """Each new router joins its two nearest elders, so the early links are long, as a backbone's are."""
    places = [(dice.random(), dice.random()) for _ in range(routers)]
    links: list[dict[str, Any]] = []
    for new in range(1, routers):
        for old in heapq.nsmallest(2, range(new), key=lambda old: math.dist(places[old], places[new])):
            links.append({"name": f"L{len(links)}", "a": f"R{old}", "b": f"R{new}",
                          "capacity": round(routers * 1000 / math.sqrt(1 + new)),
                          "metric": 10 + round(100 * math.dist(places[old], places[new]))})
    return links


def write_inputs(folder: Path, routers: int) -> None:
    dice = random.Random(routers)
    names = [f"R{i}" for i in range(routers)]
    network = {"nodes": [{"name": name} for name in names], "links": make_links(routers, dice)}
    lsps = [dict(zip(("name", "from", "to", "bandwidth"), (f"x{i}", *dice.sample(names, 2), dice.randint(1, 20))))
            for i in range(100 * routers)]
    (folder / "net.json").write_text(json.dumps({**network, "lsps": lsps}))
    thin = [{**link, "capacity": link["capacity"] / 8} for link in network["links"]]
    (folder / "thin.json").write_text(json.dumps({**network, "links": thin, "lsps": lsps}))
    for name, rows in (("links", network["links"]), ("lsps", lsps)):
        lines = [",".join(map(str, cells)) for cells in [rows[0].keys(), *(row.values() for row in rows)]]
        (folder / f"{name}.csv").write_text("\n".join(lines))

    sites = dice.sample(names, 20)
    vpns = [{"name": f"v{i}", "demands": [{"from": site, "to": ends[0], "bandwidth": dice.randint(1, 20)} for site in ends[1:]]}
            for i, ends in enumerate(dice.sample(names, 6) for _ in range(routers // 2))]
    hoses = [{"node": site, "ingress": 1, "egress": 1} for site in sites]
    (folder / "vpns.json").write_text(json.dumps({**network, "hoses": hoses, "vpns": vpns}))
    events = [{"add": f"v{i}", "sites": [{"node": site, "ingress": 5, "egress": 5} for site in dice.sample(sites, 4)]}
              for i in range(routers // 2)]
    (folder / "requests.json").write_text(json.dumps({"events": events}))

    rows_of_cover = [f"C{i}" for i in range(10 * routers)]
    columns = [f" X{i} COST {dice.randint(1, 9)} C{i} 1\n X{i} {rows_of_cover[i - dice.randint(1, 20)]} 1" for i in range(10 * routers)]
    (folder / "cover.mps").write_text("\n".join(
        ["NAME", "ROWS", " N COST", *(f" G {row}" for row in rows_of_cover), "COLUMNS", *columns,
         "RHS", *(f" RHS {row} 1" for row in rows_of_cover), "ENDATA"]))
    hello = bytes.fromhex("45c0002800000000012e00000a0000010a000002 1014000001000014 000c1601 0000000100000002")
    (folder / "hellos.pcap").write_bytes(
        struct.pack("<6I", 0xA1B2C3D4, 0x40002, 0, 0, 65535, 101) + (struct.pack("<4I", 0, 0, 40, 40) + hello) * 100 * routers)


def measure(program: Path, folder: Path, name: str) -> tuple[float, float]:
    """Processor seconds, and resident megabytes."""
    with open(folder / f"{name}.json", "w") as out, open(folder / "errors", "w") as errors:
        status = subprocess.call(["time", "-f", "%U %S %M", "-o", "usage", "timeout", str(SECONDS_ALLOWED), program, *COMMANDS[name].split(), "--json"],
                                 cwd=folder, stdout=out, stderr=errors)
    if status != 0:
        sys.exit(f"{COMMANDS[name]}: exit status {status}\n{(folder / 'errors').read_text()[-1000:]}")
    user, system, kilobytes = map(float, (folder / "usage").read_text().split())
    return max(user + system, 0.01), kilobytes / 1000


def main() -> None:
    program = Path(sys.argv[1]).resolve()
    with tempfile.TemporaryDirectory() as scratch:
        folders = [Path(scratch) / size for size in ("usual", "large")]
        for folder, routers in zip(folders, (USUAL_ROUTERS, 10 * USUAL_ROUTERS)):
            folder.mkdir()
            write_inputs(folder, routers)
        print("| Command | Seconds | At ten times | Ratio | MB | At ten times | Ratio |\n|---|---|---|---|---|---|---|")
        for name in sys.argv[2:] or COMMANDS:
            (seconds, memory), (more_seconds, more_memory) = (measure(program, folder, name) for folder in folders)
            print(f"| {name} | {seconds:.2f} | {more_seconds:.1f} | {more_seconds / seconds:.0f} "
                  f"| {memory:.0f} | {more_memory:.0f} | {more_memory / memory:.0f} |", flush=True)


if __name__ == "__main__":
    main()
