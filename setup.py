"""Compile the kernels. With no C compiler the install still succeeds, and they run as Python."""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

# Every index is checked, so that a fault in a kernel is an IndexError and never a corrupt answer.
DIRECTIVES = {"language_level": 3, "boundscheck": True, "wraparound": False}

sources = sorted(Path("planner/vplan/kernels").glob("[!_]*.py"))
flags = ["-O2", "-g0"] if os.name == "posix" else []
kernels = cythonize(
    [
        Extension(f"vplan.kernels.{s.stem}", [s.as_posix()], extra_compile_args=flags)
        for s in sources
    ],
    build_dir="build",
    compiler_directives=DIRECTIVES,
    quiet=True,
)
for kernel in kernels:
    kernel.optional = True
setup(ext_modules=kernels, options={"build_ext": {"parallel": os.cpu_count()}})
