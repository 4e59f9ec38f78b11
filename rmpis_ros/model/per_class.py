"""Values that a model gives once for each class, as a list or by name."""

from rmpis_ros.errors import InputError, quoted
from rmpis_ros.files.document import Value
from rmpis_ros.files.scalars import Choice


def per_class(value: Value, classes: Choice, optional: str | None = None) -> dict[str, Value]:
    """The member for each class, in class order. Only `optional` may be left out of a mapping."""
    if not value.is_mapping:
        items = value.items()
        if len(items) != len(classes.names):
            raise value.error(
                f"has {len(items)} entries; give one for each of the {len(classes.names)} classes"
            )
        return dict(zip(classes.names, items, strict=True))
    members = some_classes(value, classes)
    for name in classes.names:
        if name not in members and name != optional:
            raise value.error(f"has no entry for the class {quoted(name)}; add one")
    return members


def some_classes(value: Value, classes: Choice) -> dict[str, Value]:
    """As `per_class`, where a mapping may leave any class out."""
    if not value.is_mapping:
        return per_class(value, classes)
    members = {}
    for typed, member in value.entries().items():
        try:
            name = classes(typed)
        except InputError as error:
            raise member.error(str(error)) from None
        if name in members:
            raise member.error(f"the class {quoted(name)} appears twice; remove one")
        members[name] = member
    return {name: members[name] for name in classes.names if name in members}
