"""The report in Chromium. What it shows is held against the lab's packets, the result, and the planner run again."""

import os
import re
import shutil
from collections import Counter
from urllib.parse import urlencode

from selenium import webdriver  # type: ignore
from selenium.webdriver.chrome.service import Service  # type: ignore
from selenium.webdriver.common.keys import Keys  # type: ignore

from desk import Desk, random_network


def start_browser():
    options = webdriver.ChromeOptions()
    for flag in ["--headless=new", "--disable-gpu", "--disable-dev-shm-usage", "--window-size=1280,900", "--no-first-run",
                 "--disable-quic", "--disable-sync", "--disable-background-networking", "--disable-component-update",
                 "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND"] + ["--no-sandbox"] * (os.geteuid() == 0):
        options.add_argument(flag)
    return webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)


class Report(Desk):
    @classmethod
    def setUpClass(cls):
        cls.browser = start_browser()
        cls.addClassCleanup(cls.browser.quit)

    def tearDown(self):
        self.assertEqual(self.browser.get_log("browser"), [])

    def open(self, network, status=0):
        self.shell(f"switchback report {network} result.json -o page.html", status)
        self.browser.get("about:blank")
        self.browser.get((self.folder / "page.html").as_uri())

    def plan(self, command, network, options=""):
        result = self.json_of(f"{command} {network} {options}")
        self.write("result.json", result)
        self.open(network)
        return result

    def choose(self, **choice):
        self.browser.execute_async_script(
            """const [hash, done] = arguments;
               if (location.hash === hash) done();
               addEventListener('hashchange', () => done(), {once: true});
               location.hash = hash;""", "#" + urlencode(choice))

    def texts(self, selector):
        return self.browser.execute_script("return [...document.querySelectorAll(arguments[0])].map(e => e.textContent)", selector)

    def rows(self, selector):
        return self.browser.execute_script(
            """for (const more of document.querySelectorAll(arguments[0] + ' .scroller + button')) while (!more.hidden) more.click();
               return [...document.querySelectorAll(arguments[0] + ' tbody tr')].map(r => [...r.cells].map(c => c.textContent))""", selector)

    def summary(self):
        return dict(zip((term.split(" ", 1)[-1] if not term[0].isalpha() else term for term in self.texts("#summary dt")), self.texts("#summary dd")))

    def failures(self):
        return self.texts("#failure option")[2:]

    def prices(self):
        return {row[0]: float(row[3].replace(",", "")) for row in self.rows("#prices")}

    def test_labels_and_loads_are_those_of_the_labs_packets(self):
        compared = Counter()
        for seed, options in enumerate(["--node", "--scheme lr --one-way-failures", "--scheme gr --node", "--scheme ur"]):
            network = random_network(seed, lsps=6, lan=seed % 2 == 0)
            self.write("net.json", network)
            result = self.plan("protect", "net.json", options)
            carried = {lsp["name"]: lsp["routes"][0]["bandwidth"] for lsp in result["lsps"] if lsp["routes"]}
            for failure in ["none", *self.failures()]:
                loads = Counter()
                for name, bandwidth in carried.items():
                    fail = "" if failure == "none" else f"--fail '{failure}'"
                    trace = self.json_of(f"lab net.json {options} --trace {name} {fail}")
                    sent = [hop for hop in trace["hops"] if hop.get("link")]
                    for hop in sent:
                        if failure != f"link:{hop['link']} from {hop['router']}":
                            loads[hop["link"], hop["router"]] += bandwidth
                    # A kernel that has its carrier sends to a dead next hop, where the page shows the drop.
                    if not trace["delivered"] and trace["hops"][-1].get("link"):
                        sent.pop()
                    self.choose(failure=failure, show=name)
                    shown = self.rows(".way")
                    where = f"{options}, {failure}, {name}"
                    self.assertEqual([[row[0], row[2], row[3], row[4]] for row in shown[:-1]],
                                     [[hop["router"], str(hop["out"]).replace(",", "") if hop["out"] else "IP", hop["link"], hop["next"]]
                                      for hop in sent], where)
                    self.assertEqual(bool(shown) and "delivered" in shown[-1][4], trace["delivered"], where)
                    if "In " + failure + ": repaired" in self.texts("#demand-details p"):
                        self.assertTrue(trace["delivered"], where)
                        compared["repaired"] += 1
                for tip in self.texts("#map .target title"):
                    link, *lines = tip.split("\n")
                    for router, load in re.findall(r"^(R\d) → \S+: ([\d.]+)\sMbit/s", "\n".join(lines), re.M):
                        self.assertEqual(float(load), loads[link, router], f"{options}, {failure}, {tip}")
                        compared["loads"] += float(load) > 0
        self.assertGreater(min(compared["repaired"], compared["loads"]), 30)

    def test_the_tables_hold_the_results_reasons(self):
        result = self.plan("protect", "coast.json", "--node")
        reason = next(lsp["reason"] for lsp in result["lsps"] if lsp["name"] == "archive")
        self.assertEqual([(row[0], row[3]) for row in self.rows("#rejected")], [("archive", reason)])
        self.assertEqual([(row[0], row[3]) for row in self.rows("#exposed")], [("ferry", "dropped by link:sea-cable, node:Harbour")])
        self.assertEqual([self.summary()[key] for key in ("protected", "exposed", "rejected")], ["4", "1", "1"])
        self.assertEqual(self.browser.execute_script("return performance.getEntriesByType('resource').length"), 0)

    def test_a_price_lies_between_the_slopes_of_the_optimum(self):
        priced = 0
        for seed in range(3):
            network = random_network(seed)
            # A path that is chosen for its room would change with the capacity.
            self.write("net.json", network)
            options = "--split --route-primaries"
            optimum = self.plan("protect", "net.json", options)["upperBound"]
            prices = self.prices()
            priced += len(prices)
            for link in network["links"]:
                slopes = []
                for step in (1, -1):
                    link["capacity"] += step
                    self.write("other.json", network)
                    link["capacity"] -= step
                    slopes.append((self.json_of(f"protect other.json {options}")["upperBound"] - optimum) / step)
                self.assertLessEqual(slopes[0] - 0.01, prices.get(link["name"], 0), link)
                self.assertGreaterEqual(slopes[1] + 0.01, prices.get(link["name"], 0), link)
        self.assertGreater(priced, 3)

    def test_a_hose_routing_is_priced_at_its_bridge_and_splits_its_flows(self):
        theta = self.plan("hose", "coast.json", "--max-paths 4")["theta"]
        self.assertEqual(self.summary()["exposed"], "14")
        capacity = {link["name"]: link["capacity"] for link in self.read("coast.json")["links"]}
        # Theta grows in proportion to all capacities together.
        self.assertAlmostEqual(sum(price * capacity[link] for link, price in self.prices().items()) / theta, 1, delta=0.05)
        self.choose(failure="link:mill-market", show="Harbour → Airport")
        self.assertAlmostEqual(sum(float(text.split("%")[0]) for text in self.texts(".way .note")), 100, delta=0.05)
        self.assertEqual({row[4] for row in self.rows(".way") if not row[3]}, {"✓ delivered"})
        self.assertNotIn("mill-market", [row[3] for row in self.rows(".way")])

    def test_vpns_and_trees_go_round_a_failure(self):
        for command, options, name, tail in [
                ("admit", "--requests coast-requests.json --policy tree", "bank", None),
                ("admit", "--requests coast-requests.json --max-paths 2", "bank", None),
                ("design", "--protect", "cameras to Airport", "Airport")]:
            self.plan(command, "coast.json", options)
            self.choose(show=name)
            link = self.rows(".way")[0][3]
            self.choose(show=name, failure=f"link:{link}")
            rows = self.rows(".way")
            self.assertNotIn(link, [row[3] for row in rows])
            self.assertEqual(rows[-1][4], "✓ delivered")
            self.assertEqual(rows[-1][0], tail or self.texts("#entrance option")[0].split(" → ")[1])
            self.assertIn([name, "repaired"], [[row[0], row[-1]] for row in self.rows("#failure-details")])
            self.assertTrue(self.texts("#map .backup"))

    def test_what_has_no_backups_is_not_called_protected(self):
        for command, options in [("design", ""), ("hose", "--unprotected"), ("admit", "--requests coast-requests.json --unprotected")]:
            self.plan(command, "coast.json", options)
            self.assertEqual(self.summary()["protected"], "0", command)

    def test_a_result_that_lies_is_not_called_protected(self):
        for command, items in [("protect", "lsps"), ("hose", "pairs")]:
            result = self.json_of(f"{command} coast.json")
            for item in result[items]:
                item["exposedTo"] = []
            self.write("result.json", result)
            self.open("coast.json", status=1)
            self.assertTrue(self.browser.find_element("id", "violation").is_displayed())
            self.assertNotIn("protected", self.summary())
            self.assertFalse([text for text in self.texts("#demand option") if "✓" in text])

    def test_names_stay_text(self):
        names = ["</script><img src=x onerror=alert(1)>", "<!--<script>", "\"'&amp;\u2028{{data}}", "__proto__"]
        self.write("net.json", {
            "nodes": [{"name": name} for name in names],
            "links": [{"name": name, "a": name, "b": names[i - 1], "capacity": 10, "srlgs": [name]} for i, name in enumerate(names)],
            "lsps": [{"name": name, "from": name, "to": names[i - 1], "bandwidth": 1 + 10 * i} for i, name in enumerate(names)]})
        self.plan("protect", "net.json", "--node")
        self.choose(show=names[0], failure="link:" + names[0])
        self.assertEqual(self.texts("#demand-details h2"), names[:1])
        self.assertCountEqual(self.texts("#map .router title"), names)
        self.assertCountEqual([row[0] for row in self.rows("#rejected")], names[1:])
        self.assertEqual((len(self.texts("img")), len(self.texts("script"))), (0, 2))

    def test_the_keyboard_reaches_everything(self):
        self.plan("protect", "coast.json")
        press = lambda *keys: webdriver.ActionChains(self.browser).send_keys(*keys).perform()
        shapes = lambda: self.browser.find_element("css selector", "#map .target").get_attribute("d")
        press(Keys.TAB, Keys.DOWN, Keys.DOWN)
        self.assertIn(self.failures()[0], self.texts("#caption")[0])
        press(Keys.TAB, "vid", Keys.TAB, Keys.DOWN)
        self.assertEqual(self.texts("#demand-details h2"), ["video"])
        fitted = shapes()
        press(Keys.TAB * 5, "+", Keys.LEFT)
        self.assertNotEqual(shapes(), fitted)
        press("0")
        self.assertEqual(shapes(), fitted)
        press(Keys.ESCAPE, Keys.TAB, Keys.ENTER)
        self.assertEqual(self.texts("#details h2"), ["ferry"])

    def test_load_and_failure_show_without_colour(self):
        self.plan("protect", "coast.json", "--node")
        self.assertIn("72%", self.texts("#map .load"))
        widths = self.browser.execute_script(
            "return [...document.querySelectorAll('#legend [class^=band]')].map(e => parseFloat(getComputedStyle(e).strokeWidth))")
        self.assertEqual((len(widths), widths), (5, sorted(set(widths))))
        self.choose(failure="srlg:river-duct")
        self.assertEqual(self.texts("#map .cross"), ["✕", "✕"])

    def test_networks_with_little_in_them(self):
        for nodes in ([], [{"name": "A"}], [{"name": "A", "x": 1, "y": 1}, {"name": "B", "x": 1, "y": 1}]):
            self.write("net.json", {"nodes": nodes, "links": []})
            self.plan("protect", "net.json")
            self.assertEqual(len(self.texts("#map .router")), len(nodes))

    def test_a_large_plan_makes_a_small_document(self):
        result = self.plan("protect", self.shared("cases/protect-telstra.json"), "--effort 1")
        last = [lsp["name"] for lsp in result["lsps"] if lsp["routes"]][-1]
        self.choose(failure=self.failures()[0], show=last)
        self.assertEqual(self.rows(".way")[-1][4][2:], "delivered")
        self.assertLess(len(self.texts("body *")), 4000)

    def test_bad_input_writes_no_page(self):
        self.assertIn("it holds no plan", self.shell("switchback report coast.json coast.json -o page.html", 2).stderr)
        self.assertFalse((self.folder / "page.html").exists())
        self.write("result.json", self.json_of("protect coast.json"))
        self.assertIn("overwrite", self.shell("switchback report coast.json result.json -o ./coast.json", 2).stderr)
