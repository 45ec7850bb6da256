"""Progress, Ctrl-C, compare, and the shells' completion."""

import json
import re
import signal
import subprocess

from desk import Desk, random_network


class LongWork(Desk):
    def interrupted(self, arguments):
        """Sends Ctrl-C once the search is past its first plan, and returns the result, which must be valid."""
        with subprocess.Popen(["switchback", *arguments.split(), "--json", "--progress"], cwd=self.folder, env=self.env,
                              text=True, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as work:
            while re.search(r": [0-4]%", line := work.stderr.readline()):
                pass
            self.assertRegex(line, r": \d+%, \d+ s$")
            work.send_signal(signal.SIGINT)
            out, err = work.communicate()
        self.assertEqual(work.returncode, 0, err)
        self.assertIn("interrupted", err)
        (self.folder / "result.json").write_text(out)
        self.assertTrue(self.json_of("verify net.json result.json --node")["valid"])
        self.shell("switchback report net.json result.json -o page.html")
        result = json.loads(out)
        self.assertTrue(result["options"]["interrupted"])
        return result

    def test_ctrl_c_keeps_a_plan_as_good_as_the_first(self):
        self.write("net.json", random_network(1, routers=60, lsps=3000))
        first = self.json_of("protect net.json --node --effort 1")["revenue"]
        self.assertGreater(first, 0)
        self.assertGreaterEqual(self.interrupted("protect net.json --node --effort 9")["revenue"], first)

    def test_ctrl_c_keeps_a_hose_routing(self):
        self.write("net.json", random_network(2, routers=30, lsps=0))
        self.assertGreater(self.interrupted("hose net.json --node --gap 1e-6")["theta"], 0)

    def test_a_pipe_gets_no_progress(self):
        self.assertEqual(self.shell("switchback protect coast.json --node").stderr, "")


class Compare(Desk):
    def test_each_row_is_what_protect_gives(self):
        self.write("net.json", random_network(3))
        rows = self.json_of("compare net.json --node")["schemes"]
        self.assertEqual([row["name"] for row in rows], ["flr", "ekflr", "rlr", "lr", "gr", "ur"])
        for row in rows:
            plan = self.json_of(f"protect net.json --node --scheme {row['name']}")
            carried = [lsp for lsp in plan["lsps"] if lsp["routes"]]
            self.assertEqual(row["revenue"], plan["revenue"])
            self.assertEqual(row["rejected"], len(plan["lsps"]) - len(carried))
            self.assertEqual(row["protected"], sum(not lsp["exposedTo"] for lsp in carried))

    def test_each_policy_is_what_admit_gives(self):
        rows = self.json_of("compare coast.json --requests coast-requests.json --only edge,tree")["policies"]
        self.assertEqual([row["name"] for row in rows], ["edge", "tree"])
        for row in rows:
            decisions = self.json_of(f"admit coast.json --requests coast-requests.json --policy {row['name']}")["decisions"]
            self.assertEqual(row["rejected"], sum(not each["accepted"] for each in decisions))

    def test_an_unknown_scheme_is_named(self):
        self.assertIn("fastest", self.shell("switchback compare coast.json --only lr,fastest", status=2).stderr)


class Completion(Desk):
    CASES = {"pro": "protect", "protect coast.json --sch": "--scheme", "protect --scheme ek": "ekflr", "show byp": "bypasses",
             "show events --fo": "--follow", "admit x --policy ed": "edge"}

    def test_bash(self):
        for typed, word in self.CASES.items():
            script = f"""source <(switchback completion bash); COMP_WORDS=(switchback {typed})
                COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1)); _switchback switchback "${{COMP_WORDS[-1]}}" "${{COMP_WORDS[-2]}}"
                echo "${{COMPREPLY[@]}}" """
            self.assertEqual(self.shell(script).stdout, word + "\n")

    def test_zsh(self):
        # Only a terminal completes. The tab is followed by keys that put echo before the line, and run it.
        script = """mkdir functions; switchback completion zsh >functions/_switchback
            zmodload zsh/zpty; zpty user zsh -f
            zpty -w user 'bindkey -e; fpath=($PWD/functions $fpath); autoload -U compinit; compinit -uD; echo REA""DY'
            zpty -r user line '*READY*'
            for typed in "${(@f)TYPED}"; do
              zpty -w user "switchback $typed"$'\\t\\x05 >>lines; echo DO""NE\\x01echo '
              zpty -r user line '*DONE*'
            done
            cat lines"""
        self.env.update(TYPED="\n".join(self.CASES), TERM="xterm")
        lines = self.shell(script, shell=("timeout", "120", "zsh", "-f")).stdout.splitlines()
        self.assertEqual([line.split()[-1] for line in lines], list(self.CASES.values()))
