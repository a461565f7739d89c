import sys

from redalloc_gui.app import main

sys.exit(main())
