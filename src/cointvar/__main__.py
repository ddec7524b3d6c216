"""The entry point for ``python -m cointvar``."""

from cointvar._cli.app import main

if __name__ == "__main__":
    main()
