"""Lays one edition's tables over another's."""

from collections.abc import Mapping
from typing import Any, TypeAlias

from mxconsole.errors import InputError
from mxconsole.language import _

Tree: TypeAlias = dict[str, Any]
# TOML has no null, so an empty list takes a figure away from a product, even one that its family gives.
CLEARED: list[object] = []


def laid_over(base: Tree, changes: Mapping[str, Any]) -> Tree:
    """Return `base` with the changes applied. Tables merge key by key, while lists and figures are replaced whole."""
    merged = dict(base)
    for key, value in changes.items():
        both_tables = isinstance(value, dict) and isinstance(base.get(key), dict)
        merged[key] = laid_over(base[key], value) if both_tables else value
    return merged


def group_laid_over(group: str, base: Tree, changes: object) -> Tree:
    """Apply changes to a group of named tables. An entry with `like` starts from a copy of the entry that it names."""
    if not isinstance(changes, dict) or not all(isinstance(entry, dict) for entry in changes.values()):
        raise InputError(_("{key}: each entry must be a table").format(key=group))
    merged = dict(base)
    for name, entry in changes.items():
        model = str(entry.get("like", name))
        if "like" in entry and model not in merged:
            raise InputError(_("{key}: “{name}” does not exist").format(key=f"{group}.{name}.like", name=model))
        merged[name] = laid_over(merged.get(model, {}), {key: value for key, value in entry.items() if key != "like"})
    return merged


def without_key(tree: Tree, path: list[str], key: str) -> Tree:
    head, *rest = path
    if head not in tree or (rest and not isinstance(tree[head], dict)):
        raise InputError(_("{key}: “{name}” does not exist").format(key="remove", name=key))
    if rest:
        return {**tree, head: without_key(tree[head], rest, key)}
    return {name: value for name, value in tree.items() if name != head}


def with_family(root: str, product: Tree, families: Tree) -> Tree:
    family = str(product.get("family", ""))
    if family and family not in families:
        raise InputError(_("{key}: “{name}” does not exist").format(key=f"products.{root}.family", name=family))
    return _without_cleared(laid_over(families.get(family, {}), product))


def _without_cleared(tree: Tree) -> Tree:
    kept = ((key, value) for key, value in tree.items() if value != CLEARED)
    return {key: _without_cleared(value) if isinstance(value, dict) else value for key, value in kept}


def changes_from(base: Tree, wanted: Tree) -> Tree:
    """Return the changes that, laid over `base`, give the wanted table."""
    changes: Tree = {key: CLEARED for key in base if key not in wanted}
    for key, value in wanted.items():
        if value != base.get(key):
            both_tables = isinstance(value, dict) and isinstance(base.get(key), dict)
            changes[key] = changes_from(base[key], value) if both_tables else value
    return changes
