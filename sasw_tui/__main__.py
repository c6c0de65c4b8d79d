"""`python -m sasw_tui` is the `sasw` command."""

import sys

from sasw_tui.cli import main

if __name__ == "__main__":
    sys.exit(main())
