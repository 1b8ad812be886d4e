"""Finding the language of some files, and the function that does a command for it."""

import os
from collections.abc import Callable, Iterable
from importlib import import_module
from typing import Any, Final, NamedTuple

from chukji.errors import InputError

Paths = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]

#: The name of each language's modules, and the name that users know it by.
LANGUAGES: Final = {"c": "C", "while_": "While", "fun": "Fun"}
_ENDINGS: Final = {".c": "c", ".i": "c", ".while": "while_", ".fun": "fun"}


class Request(NamedTuple):
    """A command with its files and options, completed from the project's settings."""

    command: str
    language: str
    files: list[str]
    options: dict[str, Any]

    @staticmethod
    def of(command: str, paths: Paths, options: dict[str, Any]) -> "Request":
        files = [os.fspath(paths)] if isinstance(paths, str | os.PathLike) else [os.fspath(p) for p in paths]
        language = language_of(command, files)
        if language == "c" and command != "specialize":
            from chukji.project.settings import merged

            files, options = merged(files, options)
        return Request(command, language, files, options)

    def function(self, name: str) -> Any:
        function = getattr(import_module(f"chukji.api.{self.language}"), name, None)
        if function is None:
            raise unsupported(self.command, self.language)
        return function

    def perform(self, progress: Callable[[str, int, int], None] | None = None) -> Any:
        function = self.function(self.command)
        options = dict(self.options)
        if progress and self.language == "c" and self.command != "specialize":
            options["progress"] = progress
        baseline, new_baseline = options.pop("baseline", None), options.pop("write_baseline", None)
        if self.command != "check":
            return function(self.files, **options)
        from chukji.api.acceptance import with_acceptance

        return with_acceptance(lambda: function(self.files, **options), self.files, baseline, new_baseline)


def call(command: str, paths: Paths, options: dict[str, Any]) -> Any:
    return Request.of(command, paths, options).perform()


def unsupported(command: str, language: str) -> InputError:
    return InputError(f"'{command}' does not apply to {LANGUAGES[language]} programs")


def language_of(command: str, paths: list[str]) -> str:
    """Without files it is C, whose files may come from a build database or the project's settings."""
    if command == "specialize":
        if len(paths) != 1:
            raise InputError("'specialize' takes one plan")
        from chukji.plans import language_of_plan

        return _ENDINGS[f".{language_of_plan(paths[0])}"]
    languages = [_language_of_source(path) for path in paths] or ["c"]
    for path, language in zip(paths, languages, strict=False):
        if language != languages[0]:
            raise InputError(f"{paths[0]} and {path} are in different languages")
    if languages[0] != "c" and len(paths) > 1:
        raise InputError(f"a {LANGUAGES[languages[0]]} program is one file, but {len(paths)} were given")
    return languages[0]


def _language_of_source(path: str) -> str:
    if os.path.isdir(path):
        return "c"
    language = _ENDINGS.get(os.path.splitext(path)[1])
    if language is not None:
        return language
    if not os.path.exists(path):
        raise InputError(f"{path}: No such file or directory")
    raise InputError(f"{path}: unknown language: the name must end in one of {' '.join(_ENDINGS)}")
