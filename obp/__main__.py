"""python -m obp"""

from obp.commands.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
