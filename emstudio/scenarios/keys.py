"""Checking the keys of a TOML table, and the kinds of their values."""

from collections.abc import Mapping
from typing import Any

from emstudio.errors import InputError, require_choice

Kinds = Mapping[str, tuple[type, ...]]


class Tables(list[Any]):
    """The kind of a key that is written [[like.this]]. Any other list holds texts."""


class Lists(list[Any]):
    """The kind of a key that holds lists of texts."""


class Wholes(list[Any]):
    """The kind of a key that holds whole numbers."""


class Numbers(list[Any]):
    """The kind of a key that holds any numbers."""


_NAMES = {
    str: "text",
    int: "a whole number",
    float: "a number",
    bool: "true or false",
    list: "a list of texts",
    Tables: "a list of tables, each headed [[like.this]]",
    Lists: "a list of lists of texts",
    Wholes: "a list of whole numbers",
    Numbers: "a list of numbers",
    dict: "a table",
}


def check_keys(table: dict[str, Any], kinds: Kinds, section: str = "") -> None:
    where = f" in [{section}]" if section else ""
    for key, value in table.items():
        require_choice(f"key{where}", key, kinds)
        if not any(_is_a(kind, value) for kind in kinds[key]):
            wanted = " or ".join(_NAMES[kind] for kind in kinds[key])
            raise InputError(f"{key}{where} must be {wanted}.")


def _is_a(kind: type, value: object) -> bool:
    if isinstance(value, list) and kind is Lists:
        return all(_is_a(list, item) for item in value)
    if isinstance(value, list) and kind is Wholes:
        return all(_is_a(int, item) for item in value)
    if isinstance(value, list) and kind is Numbers:
        return all(type(item) in (int, float) for item in value)
    if isinstance(value, list) and issubclass(kind, list):
        return all(isinstance(item, dict if kind is Tables else str) for item in value)
    return type(value) is kind
