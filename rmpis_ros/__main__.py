"""`python -m rmpis_ros` is the `rmpis` command."""

import sys

from rmpis_ros.cli.main import main

sys.exit(main())
