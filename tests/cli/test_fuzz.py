"""Replays the inputs kept for each fuzz target: its seeds, and all that once made it fail."""
import subprocess
import unittest

from support import BUILD, ROOT

FUZZ = ROOT / "tests" / "fuzz"


class KeptFuzzInputs(unittest.TestCase):
    def test_every_target_survives_its_corpus(self):
        names = sorted(source.stem for source in FUZZ.glob("*.c"))
        self.assertIn("case", names)
        for name in names:
            with self.subTest(name):
                inputs = sorted((FUZZ / "corpus" / name).iterdir())
                done = subprocess.run([BUILD / "replay" / name, *inputs], capture_output=True, text=True,
                                      errors="replace", timeout=300, cwd=ROOT)
                self.assertEqual(done.returncode, 0, done.stderr[-2000:])
                self.assertEqual(int(done.stdout), len(inputs))
