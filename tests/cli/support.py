"""What the command-line tests share. BUILD in the environment names the build folder."""
import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / os.environ.get("BUILD", "build")
CASES = ROOT / "cases"


def command(program, *arguments):
    return [str(BUILD / "bin" / f"ringhop-{program}"), *map(str, arguments)]


def run(program, *arguments, **options):
    options.setdefault("timeout", 300)
    return subprocess.run(command(program, *arguments), capture_output=True, text=True, **options)


class ProgramTest(unittest.TestCase):
    """Gives each test a scratch folder."""

    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)

    def write(self, name, content):
        path = self.folder / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def json(self, program, *arguments, codes=(0,), **options):
        done = run(program, *arguments, "--json", **options)
        self.assertIn(done.returncode, codes, done.stderr + done.stdout)
        return json.loads(done.stdout)

    def refused(self, program, *arguments, saying, code=2, **options):
        done = run(program, *arguments, **options)
        self.assertEqual(done.returncode, code, done.stderr + done.stdout)
        self.assertRegex(done.stderr, saying)
        return done
