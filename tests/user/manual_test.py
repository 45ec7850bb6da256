"""Runs the examples of the help, the README and the manual.

A block marked sh must succeed, and one marked console must print what it shows. One marked bash needs root, a router or
a build of its own, and is not run.
"""

import re

from desk import BUILD, SOURCE, Desk

PAGES = [SOURCE / "README.md", *sorted((SOURCE / "docs").glob("*.md"))]


def blocks(kind):
    return [(page.name, text) for page in PAGES
            for text in re.findall(rf"^```{kind}\n(.*?)^```$", page.read_text(), re.M | re.S)]


def anchors(page):
    return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in re.findall(r"^#+ (.*)", page.read_text(), re.M)}


class Manual(Desk):
    def setUp(self):
        super().setUp()
        for name, target in {"build": BUILD, "tools": SOURCE / "tools", "plugin": SOURCE / "plugin"}.items():
            (self.folder / name).symlink_to(target)

    def commands(self):
        listing = self.shell("switchback --help").stdout.split("Subcommands:\n")[1].split("\n\n")[0]
        return re.findall(r"^  (\w+)", listing, re.M)

    def test_scripts_succeed(self):
        self.assertGreater(len(blocks("sh")), 3)
        for page, script in blocks("sh"):
            with self.subTest(page):
                self.shell(script)

    def test_transcripts_are_true(self):
        self.assertGreater(len(blocks("console")), 4)
        for page, transcript in blocks("console"):
            for command, shown in re.findall(r"^\$ (.*)\n((?:[^$].*\n|\n)*)", transcript, re.M):
                with self.subTest(page, command=command):
                    printed = self.shell(command).stdout
                    # The last column of a comparison is a time.
                    timeless = lambda text: re.sub(r"  \d+\.\d\d$", "", text, flags=re.M) if " compare " in command else text
                    self.assertEqual(timeless(printed), timeless(shown))

    def test_the_network_in_the_manual_gives_the_result_beside_it(self):
        network, result = [text for page, text in blocks("json") if page == "files.md"][:2]
        (self.folder / "net.json").write_text(network)
        self.assertEqual(self.shell("switchback protect net.json --json").stdout, result)

    def test_each_command_has_examples_that_work(self):
        for command in ["", *self.commands()]:
            examples = re.findall(r"^  # .*\n  (.*)", self.shell(f"switchback {command} --help").stdout, re.M)
            self.assertTrue(examples, command)
            for example in examples:
                with self.subTest(example):
                    if command in ("show", "tell"):
                        self.assertIn("no-daemon", self.shell(f"{example} --socket no-daemon", status=2).stderr)
                    else:
                        self.shell(example)

    def test_each_option_is_in_the_manual(self):
        text = "".join(page.read_text() for page in PAGES)
        for command in self.commands():
            self.assertIn(f"switchback {command}", text)
            for option in re.findall(r"^  (?:-\w,)?(--[\w-]+)", self.shell(f"switchback {command} --help").stdout, re.M):
                self.assertTrue(option in text, f"{command} {option}")

    def test_links_lead_somewhere(self):
        for page in PAGES:
            for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
                with self.subTest(page.name, link=f"{path}#{anchor}"):
                    target = page.parent / path if path else page
                    self.assertTrue(target.exists())
                    self.assertTrue(not anchor or anchor in anchors(target))
