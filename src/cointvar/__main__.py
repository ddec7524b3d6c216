"""``python -m cointvar``."""

from cointvar._cli.app import main

main()
