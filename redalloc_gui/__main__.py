import sys

from redalloc_gui.launch import main

sys.exit(main())
