"""The book's page of every public signature, with its docstring."""

import inspect
import re
from collections.abc import Iterator
from types import ModuleType
from typing import Any

import tdse_edu

SECTIONS = {"function": "Functions", "class": "Classes", "exception": "Errors and warnings"}
SECTIONS |= {"attribute": "Settings"}


def page() -> str:
    """The page in MyST Markdown. Docstrings are plain text, so autodoc would misread |ψ|²."""
    lines = ["# Signatures", "", "After `import tdse_edu as tdse`.", ""]
    public = {name: getattr(tdse_edu, name) for name in sorted(tdse_edu.__all__, key=str.lower)}
    modules = {name: value for name, value in public.items() if isinstance(value, ModuleType)}
    others = [name for name in public if name not in modules and not name.startswith("_")]
    for kind, title in SECTIONS.items():
        if names := [name for name in others if _kind(public[name]) == kind]:
            lines += [f"## {title}", ""]
            for name in names:
                lines += _entry(f"tdse.{name}", public[name])
    for name, module in modules.items():
        lines += [f"## {name}", "", _docstring(module), ""]
        for member, value in vars(module).items():
            own = getattr(value, "__module__", None) == module.__name__
            if member in getattr(module, "__all__", [member] if own else []) and member[0] != "_":
                lines += _entry(f"tdse.{name}.{member}", value)
    return "\n".join(lines)


def _kind(value: Any) -> str:
    if inspect.isclass(value):
        return "exception" if issubclass(value, BaseException) else "class"
    return "function" if callable(value) else "attribute"


def _entry(name: str, value: Any, fence: str = "::::") -> Iterator[str]:
    kind = _kind(value)
    yield f"{fence}{{py:{kind}}} {name}{_signature(value) if kind in ('class', 'function') else ''}"
    yield f"\n{_docstring(value)}\n"
    if kind == "class":
        for member, _ in inspect.getmembers_static(value):
            attribute = getattr(value, member, None)
            is_described = inspect.isfunction(attribute) or hasattr(attribute, "__get__")
            if not member.startswith("_") and is_described and attribute.__doc__:
                yield from _entry(member, attribute, fence[1:])
    yield f"{fence}\n"


def _signature(value: Any) -> str:
    """Names and defaults, without the annotations."""
    parameters = [
        parameter.replace(annotation=parameter.empty)
        for parameter in inspect.signature(value).parameters.values()
        if parameter.name != "self"
    ]
    return re.sub(r"<[^>]*>", "...", str(inspect.Signature(parameters)))


def _docstring(value: Any) -> str:
    """With >>> examples fenced, and Markdown's marks escaped except in code."""
    text = re.sub(r"(?m)^>>>.*(\n.+)*", r"\n```pycon\n\g<0>\n```", inspect.getdoc(value) or "")
    pattern = r"(?m)(```(?s:.*?)```|`[^`]*`|^ {4}.*$)|([*<$\[\\])"
    return re.sub(pattern, lambda match: match[1] or f"\\{match[2]}", text)
