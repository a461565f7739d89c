import sys

sys.path.insert(0, SPECPATH)
from bundle import WINDOW, collect

collect([WINDOW])  # Linux has no separate kind of windowed program, so the command line is a link to this one.
