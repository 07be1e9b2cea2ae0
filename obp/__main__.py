"""python -m obp"""

from obp.cli import main

raise SystemExit(main())
