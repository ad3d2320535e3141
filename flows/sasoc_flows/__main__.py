"""`python -m sasoc_flows` is the `sasoc` command."""

from sasoc_flows.apps.cli import main

raise SystemExit(main())
