"""`python -m snowlib` is the `snowlib` command."""

import sys

from snowlib._cli import main

if __name__ == "__main__":
    sys.exit(main())
