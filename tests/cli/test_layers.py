"""tools/layers.py on a small tree that keeps every rule, and on that tree with each rule broken."""
import subprocess
import sys

from support import ROOT, ProgramTest


def includes(*paths):
    return "".join(f'#include "{path}"\n' for path in paths)


def function(signature):
    return signature + "\n{\n}\n"


def struct(name):
    return f"typedef struct {{\n    int n;\n}} {name};\n"


SOUND = {"common/LAYERS": "base  The bottom\n\ntext  Above it\n",
         "common/base/pool.h": struct("rh_pool") + "typedef struct rh_span rh_span;\nvoid *rh_alloc(int n);\n",
         "common/base/pool.c": includes("common/base/pool.h") + function("static int helper(void)")
         + function("void *rh_alloc(int n)"),
         "common/text/span.h": includes("common/base/pool.h") + "struct rh_span {\n    int n;\n};\n",
         "pimd/LAYERS": "kernel  Steps\n.  The program\n",
         "pimd/kernel/step.h": includes("common/text/span.h"),
         "pimd/kernel/lanes_avx2.h": struct("vec"),
         "pimd/kernel/lanes_generic.h": struct("vec"),
         "pimd/pimd.h": includes("pimd/kernel/step.h"),
         "pimd/main.c": includes("pimd/pimd.h") + function("int main(void)"),
         "reference/main.c": includes("common/base/pool.h") + function("int main(void)"),
         "compare/check.h": includes("pimd/pimd.h"),
         "api/calc.c": includes("include/ringhop.h", "compare/check.h") + function("int rh_calc_run(void)")}


class Layers(ProgramTest):
    def faults(self, additions):
        """What the tool prints once each text is added to the end of its file."""
        root = self.folder / str(len(list(self.folder.iterdir())))
        for name in SOUND | additions:
            (root / name).parent.mkdir(parents=True, exist_ok=True)
            (root / name).write_text(SOUND.get(name, "") + additions.get(name, ""))
        done = subprocess.run([sys.executable, ROOT / "tools/layers.py", root], capture_output=True, text=True)
        self.assertEqual((done.returncode, done.stderr), (1 if done.stdout else 0, ""))
        return done.stdout.splitlines()

    def assert_one_fault(self, additions, saying):
        faults = self.faults(additions)
        self.assertEqual(len(faults), 1, faults)
        self.assertRegex(faults[0], saying)

    def test_a_sound_tree_passes(self):
        self.assertEqual(self.faults({}), [])

    def test_every_folder_is_listed(self):
        self.assert_one_fault({"common/new/a.h": ""}, "common/new/a.h: its folder is not in common/LAYERS")
        self.assert_one_fault({"reference/grid/a.h": ""}, "its folder is not in reference/LAYERS")

    def test_includes_point_down_the_layers(self):
        self.assert_one_fault({"common/base/a.h": includes("common/text/span.h")},
                              "common/base/a.h: includes common/text/span.h, from a later layer")

    def test_the_solvers_share_nothing_but_common(self):
        self.assert_one_fault({"reference/main.c": includes("pimd/pimd.h")}, "reference may not use pimd")
        self.assert_one_fault({"common/base/a.h": includes("pimd/pimd.h")}, "common may not use pimd")

    def test_the_folders_of_a_part_are_private(self):
        self.assert_one_fault({"compare/check.h": includes("pimd/kernel/step.h")}, "private to pimd")

    def test_a_circle_is_found_through_a_source_file(self):
        self.assert_one_fault({"common/base/pool.c": includes("common/base/a.h"),
                               "common/base/a.h": includes("common/base/pool.h")},
                              "these include each other: .*common/base/a")

    def test_a_function_is_declared_in_its_own_header(self):
        stray = {"common/base/pool.c": function("const char *rh_name(int a,\n                    int b)")}
        saying = "common/base/pool.c: rh_name is not declared in pool.h"
        self.assert_one_fault(stray | {"common/text/span.h": "const char *rh_name(int a, int b);\n"}, saying)
        self.assert_one_fault(stray | {"common/base/pool.h": "/* See rh_name. */\n"}, saying)

    def test_a_file_name_has_one_meaning(self):
        self.assert_one_fault({"pimd/span.h": ""}, "one file name for several jobs: common/text/span, pimd/span")
        self.assert_one_fault({"pimd/step.h": ""}, "one file name for several jobs: pimd/kernel/step, pimd/step")
        self.assertEqual(self.faults({"reference/step.h": ""}), [])

    def test_a_type_name_has_one_meaning(self):
        saying = "the type rh_pool stands in common/base/pool.h and compare/check.h"
        for twin in struct("rh_pool"), "typedef double rh_pool[3];\n", "typedef RH_LIST(int) rh_pool;\n":
            self.assert_one_fault({"compare/check.h": twin}, saying)
        self.assert_one_fault({"compare/check.h": struct("vec")}, "the type vec stands in")
