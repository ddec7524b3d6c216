"""The colours of the plots, and the type of a function that draws one panel."""

from collections.abc import Callable
from typing import Any

# From Okabe and Ito's palette. No meaning rests on colour alone: lines differ in their dashes too.
BLUE, RED, GREY, BLACK = "#0072B2", "#D55E00", "#6E6E6E", "#1A1A1A"

# Matplotlib's stubs do not take dates, so the axes are untyped.
Draw = Callable[[Any], None]
