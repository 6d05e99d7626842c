"""Succeeds if this interpreter has the packages of requirements.txt."""

import sys
from importlib.util import find_spec

sys.exit(not all(map(find_spec, ["matplotlib", "rkstiff", "scipy"])))
