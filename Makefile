# Each target sets up what it needs. scripts/in-env says how.

.PHONY: demo test test-install test-all lint shell

demo:
	@scripts/in-env auto rmpis demo

test:
	@scripts/in-env auto python -m pytest

# colcon's builds; and every command, bags and reports with each dependency at its minimum.
test-install:
	@scripts/in-env oldest python -m pytest test/install test/bags test/replaying test/report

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
