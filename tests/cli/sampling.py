"""What the sampler's tests share."""
import os
import unittest

from support import ProgramTest

SANITIZED = bool(os.environ.get("SANITIZE"))
# For a long test whose code the other tests reach too. One that alone reaches some code gets a short form instead.
slow = unittest.skipIf(SANITIZED, "not applicable: too slow under the sanitizers")

# With 64 replicas, noise exceeds 2.5 times its 95% interval once in 200,000 results.
INTERVALS = 2.5


def line(potential, beta=1, coordinate="mass = 1", observable="A = x"):
    """A case in one coordinate, x, with one observable, o."""
    return f"[system]\nbeta = {beta}\n[coordinate x]\n{coordinate}\n[potential]\n{potential}\n" \
           f"[observable o]\n{observable}\n"


class SamplerTest(ProgramTest):
    def case(self, text):
        return self.write("case.ini", text)

    def sample(self, case, *flags, **options):
        return self.json("pimd", case, "--threads", 1, *flags, **options)

    def assert_covers(self, result, exact, widest, slack=0.0):
        self.assertTrue(result["reliable"], result)
        self.assertLess(result["ci95"], widest)
        self.assertLessEqual(abs(result["value"] - exact), INTERVALS * result["ci95"] + slack + 1e-12, (result, exact))

    def assert_agrees(self, case, *flags, widest, observe=None):
        """Samples, and compares each result with the exact value for the same ring. Returns the sampler's output."""
        chosen = ["--observe", observe] if observe else []
        out = self.sample(case, *flags, *chosen)
        settings = out["settings"]
        exact = self.json("reference", case, "--beads", settings["beads"], "--link", settings["link"], "--threads", 1,
                          "--tolerance", 1e-6, "--observe", ",".join(out["results"]))["results"]
        for name, result in out["results"].items():
            with self.subTest(name, flags=flags):
                self.assert_covers(result, exact[name]["value"], widest * (10 if name == "heat_capacity" else 1),
                                   exact[name]["error"])
        return out
