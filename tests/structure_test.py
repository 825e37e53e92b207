"""scripts/structure finds each thing that it is there for, in a small tree that is compiled here."""

import json
import subprocess
import tempfile
import unittest
from pathlib import Path

SCRIPT = Path(__file__).parent.parent / "scripts/structure"
FOLDERS = "folders = [\n  'store',\n  'model',\n  'weld',\n]\nsubdir('bindings')\n"


def calls(name, other):
    return f"void {other}(void);\nvoid {name}(void) {{ {other}(); }}\n"


def findings(files):
    with tempfile.TemporaryDirectory() as folder:
        root = Path(folder)
        commands = []
        for name, text in {"meson.build": FOLDERS, "weld/last.c": "void last(void) {}\n", **files}.items():
            path = root / "src" / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text)
            if path.suffix == ".c":
                subprocess.run(["cc", "-c", path, "-o", root / f"{path.stem}.o"], check=True)
                commands.append({"file": f"src/{name}", "output": f"{path.stem}.o"})
        (root / "compile_commands.json").write_text(json.dumps(commands))
        run = subprocess.run([SCRIPT, root, root], text=True, stdout=subprocess.PIPE)
        assert run.returncode == (1 if run.stdout else 0)
        return run.stdout.splitlines()


class Structure(unittest.TestCase):
    def test_a_sound_tree_passes(self):
        tree = {
            "weld/a.c": calls("a", "b"),
            "weld/b.c": calls("b", "last"),
            "bindings/c.h": '#include "weld/a.h"\n#include "store/store.h"\n',
        }
        self.assertEqual(findings(tree), [])

    def test_an_include_from_a_later_folder(self):
        self.assertEqual(
            findings({"weld/inner/a.h": '#include "bindings/c.h"\n'}),
            ["src/weld/inner/a.h: it includes from bindings, which comes after weld"],
        )

    def test_the_model_reading_the_store(self):
        self.assertEqual(
            findings({"model/a.h": '#include "store/store.h"\n'}),
            ["src/model/a.h: it includes from store, but model must not read a store"],
        )

    def test_a_folder_that_is_not_listed(self):
        self.assertEqual(findings({"new/a.h": ""}), ["src/new/a.h: src/meson.build does not list its folder"])

    def test_a_circle_of_three_files(self):
        tree = {"weld/a.c": calls("a", "b"), "weld/b.c": calls("b", "c"), "weld/c.c": calls("c", "a")}
        (circle,) = findings(tree)
        self.assertIn("a circle of calls", circle)
        for name in "abc":
            self.assertIn(f"{name} of src/weld/{name}.c", circle)


if __name__ == "__main__":
    unittest.main()
