"""What a release offered stays on offer. tests/data/public_api.json only ever grows."""

import inspect
import json

import msgspec

import multigeo_qt
from multigeo_qt import Job, Report, steps
from tests.support import DATA


def offered():
    """One line for each name, argument and key, with its default."""
    lines = list(multigeo_qt.__all__) + [f"Report.{name}" for name in Report.__dataclass_fields__]
    for name, member in vars(Job).items():
        if not name.startswith("_") or name == "__init__":
            arguments = inspect.signature(member).parameters.values() if callable(member) else ()
            lines += [f"Job.{name}", *(f"Job.{name} {n} {each.name}" for n, each in enumerate(arguments) if n)]
    for name in steps.__all__:
        kind = getattr(steps, name)
        lines.append(f"{name} as {kind.__struct_config__.tag}")
        for field in msgspec.structs.fields(kind):
            lines.append(f"{name}.{field.name}" + ("" if field.required else f" = {field.default!r}"))
    return lines


def test_the_public_api_is_as_released():
    released = json.loads((DATA / "public_api.json").read_text("utf-8"))
    assert not set(released) - set(offered()), "This breaks programs written against a release."
    assert not set(offered()) - set(released), "If this is to be kept for good, add it to public_api.json."
