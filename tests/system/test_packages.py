"""The R and Python packages install from the last commit in each usual way, and work once their sources are gone."""
import json
import os
import shutil
import unittest

from common import BUILD, LACUNA, ROOT, FolderTest, fits, run

PYTHON = os.environ.get("LACUNA_PYTHON", "/usr/bin/python3")
PIP_INSTALL = ["-m", "pip", "install", "--no-index", "--no-build-isolation", "--no-cache-dir"]
# A split plot with two lost plots.
TRIAL = "b,v,n,y\n" + "".join(
    f"B{b},V{v},N{n},{'' if (b, v) == (n, 1) and b < 2 else 50 + 3 * n + b * v * 7 % 11 + (b * 5 + v * n * 3) % 7}\n"
    for b in range(4) for v in range(3) for n in range(4))
DESIGN = {"name": "split-plot", "block": "b", "main": "v", "sub": "n"}
# Each prints the means, and where the engine came from. The workbook needs the module that is loaded for it alone.
R_USER = """
fit <- lacuna::analyse(read.csv("trial.csv"), response = "y",
                       design = list(name = "split-plot", block = "b", main = "v", sub = "n"))
lacuna::report(fit, "report.html")
workbook <- lacuna::init("residues.xlsx")
writeLines(c(toString(fit$means$estimate), grep("liblacuna", readLines("/proc/self/maps"), value = TRUE)[1]))
"""
PYTHON_USER = f"""
import importlib.resources, lacuna, pandas
assert importlib.resources.files("lacuna").joinpath("py.typed").is_file()
fit = lacuna.analyse(pandas.read_csv("trial.csv"), response="y", design={DESIGN})
fit.report("report.html")
lacuna.init("residues.xlsx")
print(*fit.means["estimate"], sep=",")
print(next(line for line in open("/proc/self/maps") if "liblacuna" in line), end="")
"""


@unittest.skipUnless((ROOT / ".git").exists(), "this is not a git checkout")
class Packages(FolderTest):
    def setUp(self):
        self.clone = self.folder / "clone"
        shutil.rmtree(self.clone, ignore_errors=True)
        run("git", "clone", "--quiet", ROOT, self.clone)
        shutil.copy(ROOT / "examples/data/residues.xlsx", self.folder)
        self.write("trial.csv", TRIAL)

    def run_here(self, *command, **variables):
        """Every installation compiles the engine, and the cache lets them share one compilation."""
        environment = {
            "CCACHE_DIR": BUILD / "ccache", "CMAKE_ARGS": f"-DLACUNA_WERROR={os.getenv('LACUNA_WERROR', 'OFF')}",
            **{name: value for name, value in os.environ.items() if name not in ("LACUNA_BUILD", "PYTHONPATH")},
            "PATH": f"/usr/lib/ccache:{os.environ['PATH']}", "CCACHE_BASEDIR": self.folder, "CCACHE_NOHASHDIR": "1",
            "TMPDIR": self.folder, **variables}
        return run(*command, cwd=self.folder, env=environment)

    def assert_works(self, place, *command, **variables):
        shutil.rmtree(self.clone, ignore_errors=True)
        means, library = self.run_here(*command, **variables).splitlines()
        self.assertIn(str(place), library)
        spec = self.write("trial.yaml", json.dumps({"data": "trial.csv", "response": "y", "design": DESIGN}))
        for found, expected in zip(means.split(","), fits(LACUNA, spec)[0]["means"], strict=True):
            self.assertAlmostEqual(float(found), expected["estimate"], 9)
        self.assertIn("<svg", (self.folder / "report.html").read_text(encoding="utf-8"))
        (self.folder / "report.html").unlink()

    def assert_r_works(self, name, *install):
        library = self.folder / name
        library.mkdir()
        self.run_here(*install, R_LIBS=library)
        self.assert_works(library, "Rscript", self.write("user.R", R_USER), R_LIBS=library)

    def assert_python_works(self, name, package):
        python = self.folder / name / "bin/python"
        run(PYTHON, "-m", "venv", "--system-site-packages", "--without-pip", self.folder / name)
        self.run_here(python, *PIP_INSTALL, package)
        self.assert_works(self.folder / name, python, "-c", PYTHON_USER)

    def build_python(self, kind, pattern):
        self.run_here(PYTHON, "-m", "build", "--no-isolation", kind, "--outdir", ".", self.clone / "bindings/python")
        shutil.rmtree(self.clone)
        (package,) = self.folder.glob(pattern)
        return package

    def test_r_from_a_tarball(self):
        self.run_here("R", "CMD", "build", "--no-build-vignettes", self.clone / "bindings/r")
        shutil.rmtree(self.clone)
        self.assert_r_works("r-tarball", "R", "CMD", "INSTALL", *self.folder.glob("lacuna_*.tar.gz"))

    def test_r_from_git(self):
        self.assert_r_works("r-git", "Rscript", "-e", f"""remotes::install_git("{self.clone.as_uri()}",
            subdir = "bindings/r", git = "external", dependencies = FALSE, upgrade = "never", repos = NULL)""")

    def test_python_from_a_wheel(self):
        self.assert_python_works("python-wheel", self.build_python("--wheel", "lacuna-*.whl"))

    def test_python_from_an_sdist(self):
        self.assert_python_works("python-sdist", self.build_python("--sdist", "lacuna-*.tar.gz"))

    def test_python_from_git(self):
        self.assert_python_works("python-git", f"git+{self.clone.as_uri()}#subdirectory=bindings/python")
