# Each target sets up what it needs. scripts/in-env says how.

.PHONY: demo test test-install test-all lint shell

demo:
	@scripts/in-env auto rmpis demo

# These run real processes against the clock, so they get the machine to themselves.
LIVE = test/ros test/launch test/gazebo test/cli/test_demo.py

test:
	@OMP_NUM_THREADS=1 scripts/in-env auto python -m pytest -n auto --dist worksteal $(LIVE:%=--ignore=%)
	@scripts/in-env auto python -m pytest $(LIVE)

# colcon's builds; and every command, bags, logs and reports with each dependency at its minimum.
test-install:
	@scripts/in-env oldest python -m pytest test/install test/bags test/logs test/fitting/trips \
		test/replaying test/report

test-all:
	@scripts/in-env kilted python -m pytest
	@scripts/in-env jazzy python -m pytest
	@scripts/in-env oldest python -m pytest

lint:
	@scripts/in-env auto python -m ruff check .
	@scripts/in-env auto python -m ruff format --check .
	@scripts/in-env auto python -m mypy
	@scripts/in-env auto lint-imports --no-cache

# A shell in which `rmpis` and the nodes are on the path.
shell:
	@scripts/in-env auto "$${SHELL:-sh}"
