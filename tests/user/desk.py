"""A user's folder: the example files, and the built programs on the PATH."""

import json
import os
import random
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("SWITCHBACK_BUILD", SOURCE / "build"))


def random_network(seed, routers=7, lsps=14, lan=False):
    """A ring with chords, a parallel link, a spur and a duct, and more demand than it can protect."""
    dice = random.Random(seed)
    names = [f"R{i}" for i in range(routers)]
    ends = [(names[i], names[(i + 1) % (routers - 1)]) for i in range(routers - 1)]
    ends += [ends[0], (names[0], names[-1])] + [tuple(dice.sample(names[:-1], 2)) for _ in range(routers // 2)]
    ends += [(name, "lan") for name in names[1:6:2] if lan]
    links = [{"name": f"L{i}", "a": a, "b": b, "capacity": dice.randint(60, 140), "metric": dice.randint(1, 5)}
             for i, (a, b) in enumerate(ends)]
    for link in dice.sample(links, 2):
        link["srlgs"] = ["duct"]
    nodes = [{"name": name, "explicitNull": dice.random() < 0.3} for name in names]
    pairs = [dice.sample(names, 2) for _ in range(lsps)]
    return {"nodes": nodes + [{"name": "lan", "pseudonode": True}] * lan, "links": links,
            "lsps": [{"name": f"x{i}", "from": a, "to": b, "bandwidth": dice.randint(10, 50), "revenue": dice.randint(10, 99)}
                     for i, (a, b) in enumerate(pairs)]}


class Desk(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)
        shutil.copytree(SOURCE / "tools/examples", self.folder, dirs_exist_ok=True)
        self.env = dict(os.environ, PATH=f"{BUILD / 'bin'}:{os.environ['PATH']}")

    def shell(self, script, status=0, shell=("bash", "-euo", "pipefail")):
        done = subprocess.run([*shell, "-c", script], cwd=self.folder, env=self.env, text=True, capture_output=True,
                              stdin=subprocess.DEVNULL)
        self.assertEqual(done.returncode, status, f"{script}\n{done.stdout[-2000:]}{done.stderr}")
        return done

    def json_of(self, arguments):
        return json.loads(self.shell(f"switchback {arguments} --json").stdout)

    def write(self, name, value):
        (self.folder / name).write_text(json.dumps(value))

    def read(self, name):
        return json.loads((self.folder / name).read_text())

    def shared(self, name):
        path = SOURCE.parent / "shared" / name
        if not path.exists():
            (self.fail if os.environ.get("CI") else self.skipTest)("../shared is missing")
        return path
