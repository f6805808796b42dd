"""The project's own checks find what they are for."""
import json
import re
import shutil
import subprocess
import sys

from common import LACUNA, ROOT, FolderTest, run

HEADERS = ["core/include/lacuna/model.hpp", "core/solver/terms.hpp", "engine/include/lacuna/engine.hpp",
           "engine/result/include/lacuna/engine/result.hpp", "engine/spec/node.hpp", "engine/tables/table.hpp",
           "engine/support/text.hpp", "engine/model/terms.hpp", "designs/common/parts.hpp",
           "engine/platform/system.hpp", "engine/platform/program/program.hpp"]


class Rooms(FolderTest):
    def faults(self, file, include):
        shutil.rmtree(self.folder)
        self.write("cmake/rooms.txt", (ROOT / "cmake/rooms.txt").read_text())
        self.write("engine/model/experiment.hpp", '#include "engine/spec/node.hpp"\n')
        for header in HEADERS:
            self.write(header, "")
        self.write(file, f"#include <vector>\n#include {include}\n")
        command = [sys.executable, ROOT / ".ci/check_rooms.py", self.folder]
        check = subprocess.run(command, capture_output=True, text=True)
        self.assertEqual(check.returncode != 0, check.stderr != "")
        return check.stderr

    def test_right_includes_pass(self):
        for file, include in (("designs/rbd/a.cpp", "<lacuna/model.hpp>"),
                              ("designs/rbd/a.cpp", '"../common/parts.hpp"'),
                              ("cli/a.cpp", "<lacuna/engine.hpp>"), ("cli/a.cpp", "<lacuna/engine/result.hpp>"),
                              ("cli/a.cpp", '"engine/platform/program/program.hpp"'),
                              ("engine/platform/a.cpp", "<unistd.h>"), ("cli/a.cpp", "<fmt/format.h>"),
                              ("engine/fitting/a.cpp", '"engine/model/terms.hpp"')):
            self.assertEqual(self.faults(file, include), "")

    def test_wrong_includes_fail(self):
        for file, include in (("engine/tables/a.cpp", '"engine/spec/node.hpp"'),
                              ("engine/tables/a.cpp", '"../spec/node.hpp"'),
                              ("engine/tables/a.cpp", "<lacuna/engine/result.hpp>"),
                              ("cli/a.cpp", '"engine/support/text.hpp"'),
                              ("cli/a.cpp", '"engine/platform/system.hpp"'),
                              ("engine/study/a.cpp", '"engine/platform/program/program.hpp"'),
                              ("designs/rbd/a.cpp", '"core/solver/terms.hpp"'),
                              ("plugins/loader/a.cpp", "<lacuna/engine.hpp>"),
                              ("core/include/lacuna/a.hpp", '"core/solver/terms.hpp"'),
                              ("engine/include/lacuna/a.hpp", '"engine/support/text.hpp"')):
            self.assertIn(f"{file} may not include", self.faults(file, include))

    def test_fitting_may_not_reach_the_spec_through_the_model(self):
        self.assertIn("may not reach engine/spec/node.hpp",
                      self.faults("engine/fitting/a.cpp", '"engine/model/experiment.hpp"'))

    def test_only_the_platform_calls_the_system(self):
        for file, include in (("engine/study/a.cpp", "<unistd.h>"), ("cli/a.cpp", "<csignal>"),
                              ("plugins/loader/a.cpp", "<sys/mman.h>"), ("engine/tables/a.cpp", "<boost/dll.hpp>"),
                              ("cli/a.cpp", '<cstdlib>\nauto home = std::getenv("HOME");')):
            self.assertIn(f"{file} may not use", self.faults(file, include))

    def test_a_folder_in_no_room_fails(self):
        self.assertIn("in no room", self.faults("engine/attic/a.cpp", "<string>"))


class Tidy(FolderTest):
    def test_a_fault_is_found_in_a_unit_and_outside_one(self):
        shutil.copy(ROOT / ".clang-tidy", self.folder)
        sources = [self.write(f"engine/room/{name}.cpp", f"int* {name}() {{ return {value}; }}\n")
                   for name, value in (("clean", "nullptr"), ("inside", "0"), ("outside", "0"))]
        unit = self.write("build/Unity/unit.cxx", "".join(f'#include "{source}"\n' for source in sources[:2]))
        self.write("build/compile_commands.json",
                   json.dumps([{"directory": str(self.folder), "file": str(unit), "command": f"c++ -c {unit}"}]))
        units = run(sys.executable, ROOT / ".ci/tidy_units.py", self.folder / "build", *sources).splitlines()
        self.assertCountEqual(units, [str(unit), str(sources[2])])
        tidy = subprocess.run(["clang-tidy", "-p", self.folder / "build", *units], capture_output=True, text=True)
        self.assertNotEqual(tidy.returncode, 0)
        self.assertCountEqual(re.findall(r"(\w+)\.c\w+:\d+:\d+: error", tidy.stdout), ["inside", "outside"])


class Port(FolderTest):
    def test_a_narrowed_hash_fails_with_32_bits_in_the_product_alone(self):
        source = self.write("a.cpp", "decltype(sizeof 0) bucket(unsigned long long hash) { return hash; }\n")
        for target, output, fails in (("x86_64", "engine/a.o", False), ("i686", "engine/a.o", True),
                                      ("i686", "tests/a.o", False)):
            unit = {"directory": str(self.folder), "file": str(source), "command": f"c++ -o {output} -c {source}"}
            self.write("compile_commands.json", json.dumps([unit]))
            check = subprocess.run([sys.executable, ROOT / ".ci/check_units.py", self.folder, "1", "clang++",
                                    f"--target={target}-linux-gnu", "-Werror=shorten-64-to-32"], capture_output=True)
            self.assertEqual(check.returncode != 0, fails, check.stderr)


class Versions(FolderTest):
    def test_the_packages_and_the_citation_have_the_engines_version(self):
        version = re.escape(run(LACUNA, "--version").split()[1])
        for file in ("CITATION.cff", "bindings/r/DESCRIPTION", "bindings/python/pyproject.toml"):
            self.assertRegex((ROOT / file).read_text(encoding="utf-8"), f'(?mi)^version(: | = "){version}"?$')
