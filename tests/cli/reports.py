"""What the tests of ringhop-compare share: small cases, and readers for its reports."""
import csv
import json
from html.parser import HTMLParser

from support import CASES

PAIR = """[system]
beta = 1
[define]
g = 0.5
[coordinate x]
mass = 10
period = -pi, pi
[potential]
V00 = 4*(1 - cos(x))
V11 = 0.2 + 8*(1 - cos(x))
V01 = g
[observable gaussian]
A = exp(-x^2)
"""

# Enough for a reliable result on PAIR, in a few hundredths of a second.
BRIEF = ("--beads", 4, "--time", 1e5, "--controls", "off")
STUDIES = CASES / "studies" / "lu-zhou-2017.json"


def rows(path):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def answer(case, quantity, beads=""):
    """A value from cases/answers.csv, which neither solver had a part in."""
    key = (case, quantity, str(beads))
    return next(float(row["value"]) for row in rows(CASES / "answers.csv")
                if (row["case"], row["quantity"], row["beads"]) == key)


def paper_studies(*names, **settings):
    """Some of the paper's studies, with other settings, to be written to a file for --studies."""
    plan = json.loads(STUDIES.read_text(encoding="utf-8"))
    plan["studies"] = [study for study in plan["studies"] if study["name"] in names]
    for study in plan["studies"]:
        study["case"] = str((STUDIES.parent / study["case"]).resolve())
        study.setdefault("settings", {}).update(settings)
    return plan


class Page(HTMLParser):
    """The tags, links and text of an HTML file."""

    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = [], [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        if self.lasttag != "style":
            self.text += data
