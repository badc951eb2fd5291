"""Compiles every .pyx file of the engine; the rest of the build is in pyproject.toml."""

import os
import shlex
import shutil
import sys
import sysconfig
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

ENGINE = Path("engine")
# Cython's own support code, which would otherwise be compiled again into each module.
SHARED_MODULE = "hubbub._cython_shared"
# Fused multiply-adds round differently between processors, and a feed must replay bit for bit.
FLAGS = [] if os.name == "nt" else ["-O2", "-g0", "-ffp-contract=off"]
STANDARD = "/std:c++17" if os.name == "nt" else "-std=c++17"
# Nothing compiled is public, so it needs neither pickling nor the slower methods that can be inspected.
DIRECTIVES = {"binding": False, "auto_pickle": False}
COMMON_HEADERS = ["Python.h", "algorithm", "atomic", "ios", "math.h", "mutex", "stdexcept", "vector"]


class ParallelBuild(build_ext):
    """Runs Cython only when modules are built, and not each time pip asks for the metadata."""

    def run(self) -> None:
        require_compiler()
        self.parallel = self.parallel or os.cpu_count()
        translated = cythonize(
            self.extensions,
            nthreads=self.parallel,
            include_path=[str(ENGINE)],
            build_dir="build/cython",
            compiler_directives=DIRECTIVES,
            shared_utility_qualified_name=SHARED_MODULE,
        )
        sources = {module.name: module.sources for module in translated}
        for module in self.extensions:
            module.sources = sources[module.name]
        # The largest go first, so that no core is left with a long job at the end.
        self.extensions.sort(key=lambda module: -Path(module.sources[0]).stat().st_size)
        super().run()

    def build_extensions(self) -> None:
        # On macOS Python often builds for two processors at once, and a header cannot be precompiled so.
        if sys.platform == "linux":
            header = self.precompile_common_headers()
            for module in self.extensions:
                if module.language == "c++":
                    module.extra_compile_args += ["-include", str(header)]
        super().build_extensions()

    def precompile_common_headers(self) -> Path:
        """Reading these again for each module would take a fifth of the compiler's time."""
        header = Path(self.build_temp, "common_headers.cpp")
        header.parent.mkdir(parents=True, exist_ok=True)
        includes = "".join(f"#include <{name}>\n" for name in COMMON_HEADERS)
        header.write_text(f"#define PY_SSIZE_T_CLEAN\n{includes}")
        (compiled,) = self.compiler.compile(
            [str(header)],
            output_dir=self.build_temp,
            extra_preargs=["-x", "c++-header"],
            extra_postargs=[STANDARD, *FLAGS],
        )
        Path(compiled).replace(f"{header}.gch")
        return header


def require_compiler() -> None:
    compiler = os.environ.get("CXX") or sysconfig.get_config_var("CXX")
    if compiler and not shutil.which(shlex.split(compiler)[0]):
        raise SystemExit(
            "Hubbub needs a C++ compiler: install build-essential (Debian, Ubuntu), gcc-c++ (Fedora) "
            "or the Xcode command line tools (macOS)."
        )


def extension(source: Path) -> Extension:
    return Extension(
        ".".join(source.relative_to(ENGINE).with_suffix("").parts),
        [str(source)],
        language="c++",
        extra_compile_args=[STANDARD, *FLAGS],
    )


# Cython's worker processes may import this file.
if __name__ == "__main__":
    setup(
        ext_modules=[
            Extension(SHARED_MODULE, [], extra_compile_args=FLAGS),
            *map(extension, sorted(ENGINE.rglob("*.pyx"))),
        ],
        cmdclass={"build_ext": ParallelBuild},
    )
