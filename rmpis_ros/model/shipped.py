"""Finding the files of `config/`, however the package was installed."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]


def config_folder() -> Path:
    """`config/` in a checkout, or its copy under the `share/` of the installation's prefix."""
    if (_PACKAGE.parent / "package.xml").is_file():
        return _PACKAGE.parent / "config"
    candidates = [prefix / "share" / _PACKAGE.name / "config" for prefix in _PACKAGE.parents]
    return next((folder for folder in candidates if folder.is_dir()), candidates[0])


def locate(name: str) -> Path:
    """The path as given; or, for a bare name that is no file, the shipped file of that name."""
    path = Path(name).expanduser() if name.startswith("~/") else Path(name)
    if name.isidentifier() and not path.is_file():
        shipped = config_folder() / f"{name}.yaml"
        if shipped.is_file():
            return shipped
    return path
