"""Build the compiled kernels. The metadata is in pyproject.toml."""

from glob import glob
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

KERNELS = "sage_mct/kernels"
# The vector kernels rely on each product being rounded exactly where the source says.
FLAGS = ["-std=c++17", "-O3", "-g0", "-ffp-contract=off", "-fno-strict-aliasing", "-pthread"]
# The engine's kernels are compiled once for each instruction set, and chosen at run time.
VARIANTS = {"engine": sorted(glob(f"{KERNELS}/cpp/*.cpp"))}


def extension(source: str) -> Extension:
    name = Path(source).stem
    return Extension(
        f"sage_mct.kernels.{name}",
        [source, *VARIANTS.get(name, [])],
        include_dirs=[f"{KERNELS}/cpp"],
        depends=sorted(glob(f"{KERNELS}/cpp/**/*.hpp", recursive=True)),
        language="c++",
        extra_compile_args=FLAGS,
        extra_link_args=["-pthread"],
    )


setup(
    ext_modules=cythonize(
        [extension(source) for source in sorted(glob(f"{KERNELS}/*.pyx"))], language_level=3
    )
)
