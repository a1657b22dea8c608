"""A wheel built here runs on glibc 2.28, as src/old_glibc.h arranges."""

import platform
import re
from pathlib import Path

import pytest

from fastmc import _kernels


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="only glibc versions its symbols")
def test_the_kernels_need_nothing_newer_than_glibc_2_28():
    library = Path(_kernels.__file__).read_bytes()
    minors = {int(minor) for minor in re.findall(rb"GLIBC_2\.(\d+)", library)}
    assert max(minors) <= 28, "objdump -T names the function to add to src/old_glibc.h"
