"""The book's page of every public signature, with its docstring."""

import inspect
import re
from collections.abc import Iterator
from types import ModuleType
from typing import Any

import tdse_edu


def page() -> str:
    """The page in MyST Markdown. Docstrings are plain text, so autodoc would misread |ψ|²."""
    lines = ["# Signatures", "", "After `import tdse_edu as tdse`.", ""]
    public = {name: getattr(tdse_edu, name) for name in sorted(tdse_edu.__all__, key=str.lower)}
    modules = {name: value for name, value in public.items() if isinstance(value, ModuleType)}
    for name, value in public.items():
        if name not in modules and not name.startswith("_"):
            lines += _entry(f"tdse.{name}", value)
    for name, module in modules.items():
        lines += [f"## {name}", "", _docstring(module), ""]
        for member, value in vars(module).items():
            own = getattr(value, "__module__", None) == module.__name__
            if member in getattr(module, "__all__", [member] if own else []) and member[0] != "_":
                lines += _entry(f"tdse.{name}.{member}", value)
    return "\n".join(lines)


def _entry(name: str, value: Any, fence: str = "::::") -> Iterator[str]:
    if inspect.isclass(value):
        kind = "exception" if issubclass(value, BaseException) else "class"
    else:
        kind = "function" if callable(value) else "attribute"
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
    """With Markdown's marks escaped, except in `code` and in indented examples."""
    pattern = r"(`[^`]*`|^(?: {4}|>>>).*$)|([*<$\[\\])"
    text = inspect.getdoc(value) or ""
    return re.sub(pattern, lambda match: match[1] or f"\\{match[2]}", text, flags=re.MULTILINE)
