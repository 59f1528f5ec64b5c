"""Write api.md from the docstrings. Run it with `make api`."""

import inspect
import re
import textwrap
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

from workbench.batch import ON_REQUEST, STUDIES

PAGE = Path(__file__).with_name("api.md")
MODULES = ("workbench", "workbench.plots", "workbench.explorer")
INTRODUCTION = """# API reference

Every public name, from its docstring. [Concepts](concepts.md) defines the terms. The examples
assume `import numpy as np`, `import workbench as wb` and the name that they show, and the tests run
them. `make api` writes this page, so edit the docstrings and not the page.
"""
ON_STUDIES = """## Studies

`workbench.studies.NAME` holds the measurements, tables and figures of the notebook NAME. That
notebook is their example, and its parameters cell describes their arguments. `PROFILES` holds its
settings for each profile. A measurement passes `**options` on to the runner: they are `jobs`,
`store`, `scheduler` and `progress`, as in `sweep`.
"""


def public(module: str) -> dict[str, Any]:
    """The objects in a module's `__all__`, by name."""
    loaded = import_module(module)
    return {name: getattr(loaded, name) for name in sorted(loaded.__all__, key=str.lower)}


def sections(thing: Any) -> dict[str, str]:
    """A numpydoc docstring by heading. The text before the first heading is under ""."""
    parts = ["", *re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.cleandoc(thing.__doc__), flags=re.M)]
    return {name: text.strip() for name, text in zip(parts[::2], parts[1::2], strict=True)}


def entries(section: str) -> dict[str, str]:
    """The descriptions in a list of parameters, by the line that names them."""
    found = re.findall(r"^(\S.*)\n((?:(?: .*)?(?:\n|$))+)", section, flags=re.M)
    return {names.split(":")[0].strip(): " ".join(text.split()) for names, text in found}


def parameters(thing: Any) -> list[inspect.Parameter]:
    """What a caller passes. Exceptions, and results that list `Attributes`, are not called."""
    if isinstance(thing, type) and (
        issubclass(thing, Exception) or "Attributes" in sections(thing)
    ):
        return []
    found = inspect.signature(thing).parameters.values()
    return [one.replace(annotation=one.empty) for one in found if one.name != "self"]


def methods(thing: Any) -> dict[str, Any]:
    """The documented public methods that a class defines."""
    names = [name for name in vars(thing) if name[0] != "_"] if isinstance(thing, type) else []
    members = {name: getattr(thing, name) for name in names}
    return {name: one for name, one in members.items() if callable(one) and one.__doc__}


def _call(name: str, thing: Any) -> str:
    if not (found := parameters(thing)) and isinstance(thing, type):
        return name
    return re.sub(r"<function (\w+) at \w+>", r"\1", f"{name}{inspect.Signature(found)}")


def _summary(name: str, thing: Any) -> str:
    first_paragraph = sections(thing)[""].split("\n\n")[0]
    return f"- `{_call(name, thing)}`: {' '.join(first_paragraph.split())}"


def _describe(name: str, thing: Any) -> Iterator[str]:
    yield f"### {name}"
    call = textwrap.fill(_call(name, thing), 96, subsequent_indent="    ", break_on_hyphens=False)
    yield f"```text\n{call}\n```"
    for heading, text in sections(thing).items():
        if heading == "Examples":
            yield f"```pycon\n{text}\n```"
        elif heading in ("Parameters", "Attributes"):
            rows = [f"| `{key}` | {_cell(meaning)} |" for key, meaning in entries(text).items()]
            yield "\n".join([f"| {heading[:-1]} | Meaning |", "|---|---|", *rows])
        else:
            yield f"**{heading}.** {text}" if heading else text
    if found := methods(thing):
        yield "\n".join(_summary(f".{key}", method) for key, method in found.items())


def _cell(text: str) -> str:
    return text.replace("|", r"\|")


def page() -> str:
    """The whole reference, in Markdown."""
    blocks = [INTRODUCTION]
    for module in MODULES:
        names = public(module)
        blocks += [f"## {module}", ", ".join(f"[{name}](#{name.lower()})" for name in names)]
        blocks += [block for name, thing in names.items() for block in _describe(name, thing)]
    blocks.append(ON_STUDIES)
    for study in (f"workbench.studies.{name}" for name in (*STUDIES, *ON_REQUEST)):
        found = {name: one for name, one in public(study).items() if callable(one)}
        blocks += [f"### {study}", "\n".join(_summary(name, one) for name, one in found.items())]
    return "\n\n".join(block.strip() for block in blocks if block) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
