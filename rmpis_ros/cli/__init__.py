"""The `rmpis` command: one module for each subcommand."""
