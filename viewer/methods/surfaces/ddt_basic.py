"""The same triangles as `ddt`, with each cell choosing its diagonal alone (Su 2003, §3.2.4)."""

from dataclasses import replace
from functools import partial

from viewer.methods.method import Method
from viewer.methods.surfaces.ddt import DDT, bits

METHOD = Method(replace(DDT, guide=partial(bits, extended=False)))
