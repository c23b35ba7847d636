"""A report as Chromium lays it out, on a desktop and on a phone. CHROMIUM names the browser if it is not on PATH."""
import html
import json
import os
import re
import shutil
import subprocess
import unittest

from reports import paper_studies
from sampling import SANITIZED
from support import ProgramTest, run

BROWSER = shutil.which(os.environ.get("CHROMIUM", "chromium"))
FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
         "--disable-component-update", "--disable-sync"] + (["--no-sandbox"] if os.geteuid() == 0 else [])

# Shows the page in frames of two widths and each figure inline, and writes what it measures into #findings.
MEASURE = """
const box = element => element.getBoundingClientRect();
const meet = (a, b) => a.left < b.right - 1 && b.left < a.right - 1 && a.top < b.bottom - 3 && b.top < a.bottom - 3;

function measurePage(frame) {
    const page = frame.contentDocument, images = [...page.images];
    return {overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
            verdictBottom: box(page.getElementById("verdict")).bottom,
            images: images.length, broken: images.filter(image => !image.naturalWidth || !image.alt).length,
            narrowest: Math.min(...images.map(image => box(image).width)),
            deadLinks: [...page.links].filter(link => !page.querySelector(link.getAttribute("href"))).length};
}

function measureFigure(holder) {
    const frame = box(holder.querySelector("svg")), faults = [];
    const texts = [...holder.querySelectorAll("text")].filter(text => text.textContent.trim());
    const grid = [...holder.querySelectorAll("path.gridline")].map(box);
    const plotTop = Math.min(...grid.map(line => line.top));
    texts.forEach((text, i) => {
        const b = box(text), name = text.textContent.trim();
        if (b.left < frame.left - 1 || b.right > frame.right + 1 || b.top < frame.top || b.bottom > frame.bottom + 1)
            faults.push(`${name} is cut off`);
        if (texts.slice(0, i).some(other => meet(b, box(other)))) faults.push(`${name} lies on other text`);
        if (text.closest("[id^=gnuplot_plot]") && !(b.bottom <= plotTop + 1)) faults.push(`${name} lies on the data`);
    });
    if (texts.length < 6) faults.push("it has too few labels");
    return faults.map(fault => `${holder.title}: ${fault}`);
}

window.onload = () => document.getElementById("findings").textContent = JSON.stringify({
    pages: [...document.querySelectorAll("iframe")].map(measurePage),
    faults: [...document.querySelectorAll("div[title]")].flatMap(measureFigure)});
"""


@unittest.skipUnless(BROWSER, "there is no chromium; `make deps WITH=browser` installs it")
class Browser(ProgramTest):
    def measure(self, report):
        page = html.escape((report / "index.html").read_text(encoding="utf-8"))
        frames = "".join(f'<iframe width="{width}" height="700" srcdoc="{page}"></iframe>' for width in (1280, 360))
        figures = "".join(f'<div title="{path.name}" style="width:520px">{path.read_text(encoding="utf-8")}</div>'
                          for path in report.glob("*.svg"))
        stage = self.write("stage.html", f'<!DOCTYPE html><meta charset="utf-8"><pre id="findings"></pre>{frames}'
                                         f'{figures}<script>{MEASURE}</script>')
        done = subprocess.run([BROWSER, *FLAGS, f"--user-data-dir={self.folder / 'profile'}", "--dump-dom",
                               stage.as_uri()], capture_output=True, text=True, timeout=300)
        found = re.search(r'<pre id="findings">(.+?)</pre>', done.stdout)
        self.assertTrue(found, done.stderr)
        return json.loads(html.unescape(found[1]))

    def test_every_kind_of_figure_and_table(self):
        plan = paper_studies("potential-2", "table-1", "table-2", "table-3", "exact-hops", "table-4", time="200",
                             **{"burn-in": "1"})
        report = self.folder / "report"
        done = run("compare", "paper", "--studies", self.write("plan.json", json.dumps(plan)), "--out", report)
        self.assertIn(done.returncode, (0, 1, 3), done.stderr)  # runs this short prove nothing, but can be drawn
        if SANITIZED:  # what follows runs none of our code
            return
        findings = self.measure(report)
        self.assertEqual(findings["faults"], [])
        for page in findings["pages"]:
            self.assertEqual((page["overflow"], page["broken"], page["deadLinks"]), (0, 0, 0))
            self.assertEqual(page["images"], 15)
            self.assertLess(page["verdictBottom"], 700)
            self.assertGreater(page["narrowest"], 300)


if __name__ == "__main__":
    unittest.main()
