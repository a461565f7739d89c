import sys

from redalloc.cli import main

sys.exit(main())
