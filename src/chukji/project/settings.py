"""`chukji.toml`: a project's settings."""

from __future__ import annotations

import os
from typing import Any, Final

from chukji.errors import InputError, suggestion
from chukji.project.options import validated
from chukji.project.paths import read_with_paths, resolved

FILE_NAME: Final = "chukji.toml"
VERSION: Final = 1
_PATH_KEYS: Final = ("sources", "exclude", "build", "stubs", "baseline")
KEYS: Final = (
    *_PATH_KEYS,
    *("program", "flags", "target", "entry", "library", "registers", "interrupts"),
    *("enable", "effort", "domain", "join", "timeout", "jobs"),
)
#: An option adds to these. It replaces any other setting.
_CUMULATIVE: Final = ("exclude", "stubs", "flags", "registers", "interrupts", "enable")


def merged(sources: list[str], options: dict[str, Any]) -> tuple[list[str], dict[str, Any]]:
    """The sources and options, completed from the file that `config` names or else from the nearest one."""
    options = {name: value for name, value in options.items() if value is not None}
    path = options.pop("config", None) or _nearest()
    settings = read(os.fspath(path)) if path else {}
    for name in _CUMULATIVE:
        if name in options and name in settings:
            options[name] = settings[name] + validated(name, options[name])
    listed = settings.pop("sources", ())
    return sources or list(listed), {**settings, **options}


def read(path: str) -> dict[str, Any]:
    return read_with_paths(path, lambda text: _parse(path, text), _named_paths)


def _nearest() -> str | None:
    """In the working folder or above it, but not outside a repository."""
    folder = os.getcwd()
    while not os.path.isfile(os.path.join(folder, FILE_NAME)):
        if os.path.exists(os.path.join(folder, ".git")) or folder == os.path.dirname(folder):
            return None
        folder = os.path.dirname(folder)
    return resolved(FILE_NAME, folder)


def _parse(path: str, text: str) -> dict[str, Any]:
    import tomllib

    try:
        table = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: {error}") from None
    settings = {}
    for key, value in table.items():
        try:
            if key != "version":
                settings[key] = _setting(key, value, os.path.dirname(path))
            elif value != VERSION:
                raise InputError(f"version: this chukji reads version {VERSION}, not {value!r}")
        except InputError as error:
            starts = (n for n, line in enumerate(text.split("\n"), 1) if line.lstrip(' \t["').startswith(key))
            raise InputError(f"{path}:{next(starts, 1)}: {error}") from None
    return settings


def _setting(key: str, value: object, folder: str) -> Any:
    if key not in KEYS:
        hint = suggestion(key, (*KEYS, "version")) or f"; the keys are {', '.join(KEYS)}"
        raise InputError(f"unknown key '{key}'{hint}")
    setting = validated(key, value)
    if key == "flags":
        from chukji.project.flags import with_resolved_paths

        return tuple(with_resolved_paths(list(setting), folder))
    if key == "domain" and not (isinstance(setting, tuple) and all(isinstance(n, str) for n in setting)):
        raise InputError(f"domain: expected names of domains, not {value!r}")
    if key not in _PATH_KEYS:
        return setting
    return (
        resolved(setting, folder) if isinstance(setting, str) else tuple(resolved(p, folder) for p in setting)
    )


def _named_paths(settings: dict[str, Any]) -> list[str]:
    from chukji.project.flags import named_paths

    paths = named_paths(settings.get("flags", ()))
    for key in _PATH_KEYS:
        value = settings.get(key, ())
        paths += [value] if isinstance(value, str) else value
    return paths
