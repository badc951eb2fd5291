"""Compiles every .pyx file of the engine; the rest of the build is in pyproject.toml."""

import os
import shlex
import shutil
import sysconfig
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

ENGINE = Path("engine")
# Fused multiply-adds round differently between processors, and a feed must replay bit for bit.
FLAGS = ["/std:c++17"] if os.name == "nt" else ["-std=c++17", "-O2", "-g0", "-ffp-contract=off"]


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
        depends=[str(header) for header in sorted(source.parent.glob("*.hpp"))],
        include_dirs=[str(source.parent)],
        language="c++",
        extra_compile_args=FLAGS,
    )


require_compiler()
setup(
    ext_modules=cythonize(
        [extension(source) for source in sorted(ENGINE.rglob("*.pyx"))],
        include_path=[str(ENGINE)],
        build_dir="build/cython",
        # Plain built-in methods are quicker to call, and nothing compiled is public.
        compiler_directives={"binding": False},
    ),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
