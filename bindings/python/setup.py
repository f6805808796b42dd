"""Builds the engine, and puts it inside the package beside the module that links it."""
import shutil
import subprocess
from pathlib import Path

from pybind11.setup_helpers import Pybind11Extension
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext


class BuildWithEngine(build_ext):
    def build_extension(self, extension: Extension) -> None:
        engine = Path(self.build_temp, "engine")
        subprocess.run(["bash", "common/build-engine", engine], check=True)
        extension.include_dirs += ["common", str(engine / "include")]
        extension.extra_objects += map(str, engine.glob("lib/liblacuna.so.*"))
        self.force = True
        super().build_extension(extension)
        carried = Path(self.get_ext_fullpath(extension.name)).with_name("lib")
        shutil.rmtree(carried, ignore_errors=True)
        shutil.copytree(engine / "lib", carried)


setup(
    ext_modules=[Pybind11Extension("lacuna._engine", ["engine.cpp"], cxx_std=20, runtime_library_dirs=["$ORIGIN/lib"],
                                   extra_compile_args=["-O1"])],
    cmdclass={"build_ext": BuildWithEngine},
)
