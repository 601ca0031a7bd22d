"""Fills the cache, so that no job has to wait for the compiler. The set-up and the window run this."""

import os

from . import load

if hasattr(os, "nice"):
    os.nice(10)
load()
