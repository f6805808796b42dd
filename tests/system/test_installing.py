"""What a third party does with an installation."""
import re
import shutil
import unittest

from common import BUILD, ROOT, FolderTest, build_project, fits, run

STRICT = "-Wall -Wextra -Wpedantic -Werror"
LOST_DISCHARGE = (0.91 + 2.14 + 2.36 + 2.86 + 4.55) / 5


def prose_of(page):
    return re.sub(r"(?ms)^```.*?^```", "", page.read_text(encoding="utf-8"))


def resolves(page, link):
    path, _, anchor = link.partition("#")
    target = page.parent / path if path else page
    if not (anchor and target.is_file()):
        return target.exists()
    headings = re.findall(r"(?m)^#+ (.*)", prose_of(target))
    return anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


class MovedPrefix(FolderTest):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        run("cmake", "--install", BUILD, "--prefix", cls.folder / "first")
        cls.prefix = (cls.folder / "first").rename(cls.folder / "moved here")
        cls.lacuna = cls.prefix / "bin/lacuna"
        cls.sources = cls.prefix / "share/lacuna/example-plugins"
        cls.plugins = cls.build_examples("usual", f"-DCMAKE_CXX_FLAGS={STRICT}")

    @classmethod
    def build_examples(cls, name, *flags):
        return build_project(cls.sources, cls.folder / name, f"-DCMAKE_PREFIX_PATH={cls.prefix}", *flags)

    def test_runs_examples_with_its_own_plugins(self):
        examples = self.prefix / "share/lacuna/examples"
        (hole,) = fits(self.lacuna, examples / "one-way.yaml")[0]["missing"]
        self.assertAlmostEqual(hole["estimate"], LOST_DISCHARGE)
        self.assertTrue(fits(self.lacuna, examples / "non-detects.yaml")[0]["converged"])
        self.assertIn(str(self.prefix), run(self.lacuna, "plugins", "show", "ls"))

    def test_example_plugins_conform_and_match_r(self):
        for name in ("logistic", "gamma", "huber", "youden"):
            run(self.lacuna, "plugins", "check", self.plugins / f"{name}.so")
        spec = self.write("r.yaml", "response: yield_1931\ndesign: {name: rbd, treatment: variety, block: location}\n"
                          "distribution: logistic\nestimators: [{name: em-ml, scale: plain}, huber]")
        barley = self.prefix / "share/lacuna/examples/data/barley.csv"
        survreg, rlm = fits(self.lacuna, spec, "--plugin-path", self.plugins, "--data", barley)
        self.assertAlmostEqual(survreg["sigma"], 5.34847681623, 6)
        self.assertAlmostEqual(rlm["missing"][0]["estimate"], 144.004720581, 5)

    def test_other_flags_and_compilers_agree(self):
        expected = fits(self.lacuna, self.sources / "spec.yaml", "--plugin-path", self.plugins)
        for name, flag in (("O0", "-DCMAKE_BUILD_TYPE=Debug"), ("native", "-DCMAKE_CXX_FLAGS=-march=native"),
                           ("clang", "-DCMAKE_CXX_COMPILER=clang++")):
            found = fits(self.lacuna, self.sources / "spec.yaml", "--plugin-path", self.build_examples(name, flag))
            self.assertEqual(len(found), 3)
            for ours, theirs in zip(found, expected):
                self.assertAlmostEqual(ours["sigma"], theirs["sigma"], 8, name)
                self.assertAlmostEqual(ours["missing"][0]["upper"], theirs["missing"][0]["upper"], 6, name)

    def test_plugins_export_only_the_entry_point(self):
        libraries = [*self.plugins.glob("*.so"), *self.prefix.glob("lib/lacuna/plugins/*.so")]
        built_in = [folder for kind in ("designs", "distributions", "estimators", "covariances")
                    for folder in (ROOT / kind).iterdir()
                    if any(folder.glob("*.cpp")) and folder.name != "common"]
        self.assertLessEqual({"huber", *(folder.name for folder in built_in)}, {library.stem for library in libraries})
        for library in libraries:
            self.assertEqual(run("nm", "-D", "--defined-only", "-j", library).split(), ["lacuna_plugin"], library)

    def test_the_engine_exports_the_functions_of_its_headers_and_no_others(self):
        headers = [self.prefix / "include/lacuna/engine.hpp", *self.prefix.glob("include/lacuna/engine/*.hpp")]
        text = re.sub(r"//.*", "", "".join(header.read_text(encoding="utf-8") for header in headers))
        symbols = run("nm", "-D", "--defined-only", "-j", "-C", self.prefix / "lib/liblacuna.so").splitlines()
        functions = {re.sub(r"\[abi:\w+\]", "", symbol).split("(")[0] for symbol in symbols
                     if not symbol.endswith(" for lacuna::Error")}
        for function in functions:
            self.assertRegex(function, r"^lacuna::(tools::|messages::(ProgressMeter::)?)?\w+$")
        names = {function.split("::")[-1] for function in functions}
        self.assertLessEqual(names, set(re.findall(r"(\w+)\(", text)))
        declared = re.findall(r"(?m)^(?!using|inline|template)\w[^(=\n]* (\w+)\([^;{]*(?:\{\})?\);", text)
        self.assertLessEqual({"analyse", "write_json", *declared}, names)

    def test_links_in_the_docs_resolve(self):
        docs = self.prefix / "share/doc/lacuna"
        links = [(page, link) for page in [*docs.glob("*.md"), *docs.glob("docs/*.md")]
                 for link in re.findall(r"\]\(([^): ]+)\)", prose_of(page))]
        self.assertGreater(len(links), 30)
        self.assertEqual([(page.name, link) for page, link in links if not resolves(page, link)], [])

    def test_the_commands_that_plugins_new_prints_work(self):
        for kind in ("design", "distribution", "family", "estimator", "covariance"):
            printed = run(self.lacuna, "plugins", "new", kind, f"my-{kind}", f"new {kind}", cwd=self.folder)
            commands = [line for line in printed.splitlines() if line.startswith("  ")]
            shown = run("sh", "-ec", "\n".join([f"export CXXFLAGS='{STRICT}'", *commands]), cwd=self.folder)
            self.assertIn("checks passed", shown)
            self.assertIn("Adjusted means of yield by variety", shown)

    def test_a_program_links_the_installed_engine(self):
        source = shutil.copytree(ROOT / "tests/system/consumer", self.folder / "consumer")
        built = build_project(source, source / "build", f"-DCMAKE_PREFIX_PATH={self.prefix}")
        self.assertEqual(run(built / "consumer"), "2\n")


class OtherWaysIn(FolderTest):
    def test_the_unpacked_deb_runs_an_example(self):
        run("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", self.folder)
        (deb,) = self.folder.glob("lacuna_*.deb")
        depends = run("dpkg-deb", "--field", deb, "Depends")
        for package in ("libyaml-cpp", "libzip", "libuchardet", "libfmt", "libpugixml"):
            self.assertIn(package, depends)
        self.assertNotIn("mpi", depends)
        run("dpkg-deb", "--extract", deb, self.folder / "deb")
        fit = fits(self.folder / "deb/usr/bin/lacuna", self.folder / "deb/usr/share/lacuna/examples/one-way.yaml")[0]
        self.assertAlmostEqual(fit["missing"][0]["estimate"], LOST_DISCHARGE)

    @unittest.skipUnless((ROOT / ".git").exists(), "this is not a git checkout")
    def test_a_program_takes_the_engine_by_fetch_content(self):
        source = shutil.copytree(ROOT / "tests/system/consumer", self.folder / "consumer")
        commit = run("git", "-C", ROOT, "rev-parse", "HEAD").strip()
        built = build_project(source, source / "build", f"-DLACUNA_URL={ROOT.as_uri()}", f"-DLACUNA_TAG={commit}",
                              "-DLACUNA_BUILD_COMMAND=OFF")
        self.assertEqual(run(built / "consumer"), "2\n")
