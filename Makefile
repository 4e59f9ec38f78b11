# Each target sets up what it needs. scripts/in-env says how.

.PHONY: demo test test-system test-install oldest-commands oldest-data test-all lint shell

demo:
	@scripts/in-env auto rmpis demo

# These run real processes against the clock, and mostly wait: two at a time, with nothing else.
LIVE = test/ros test/cli/test_demo.py
# These flood a node, or start a whole system, so each gets the machine to itself.
ALONE = test/ros/selector/test_situations_operation.py test/ros/test_guide.py test/launch test/gazebo
SIDE_BY_SIDE = OMP_NUM_THREADS=1 scripts/in-env auto python -m pytest --dist worksteal

test:
	@$(SIDE_BY_SIDE) -n auto $(LIVE:%=--ignore=%) $(ALONE:%=--ignore=%)
	@$(SIDE_BY_SIDE) -n 2 $(LIVE) $(ALONE:%=--ignore=%)

test-system:
	@scripts/in-env auto python -m pytest $(ALONE)

# colcon's builds; and every command, bags, logs and reports with each dependency at its minimum.
test-install:
	@scripts/in-env oldest python --version
	@$(MAKE) --no-print-directory --jobs 2 --output-sync oldest-commands oldest-data

oldest-commands:
	@scripts/in-env oldest python -m pytest test/install

oldest-data:
	@scripts/in-env oldest python -m pytest test/bags test/datasets test/replaying test/report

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
