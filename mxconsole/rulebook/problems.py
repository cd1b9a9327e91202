"""Says what is wrong in an edition's file, at the key and the line that the desk wrote."""

from difflib import get_close_matches
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from mxconsole.errors import Problem, not_one_of
from mxconsole.language import _
from mxconsole.rulebook.corrections import REPLAY_SWITCHES
from mxconsole.rulebook.edition_file import EditionFile
from mxconsole.rulebook.merging import Tree
from mxconsole.rulebook.schema import Edition


def schema_problems(file: EditionFile, error: ValidationError, schema: "type[Edition[Any]]") -> list[Problem]:
    found = (file.problem(_key_of(each, file.tree), _cause_of(each, schema)) for each in error.errors())
    return list(dict.fromkeys(found))


def idle_parameters(file: EditionFile, edition: "Edition[Any]") -> list[Problem]:
    """List the parameters that a step is given but does not use. They never stop an edition from loading."""
    found = []
    for cascade_name, cascade in file.tree.get("cascades", {}).items():
        for step_name, written in cascade.get("steps", {}).items():
            step = edition.cascades[cascade_name].steps[step_name]
            why = _("this does nothing in a step that does “{kind}”").format(kind=step.does)
            idle = (key for key in written if key not in type(step).model_fields)
            found += [file.problem(["cascades", cascade_name, "steps", step_name, key], why) for key in idle]
    return found


def _key_of(error: ErrorDetails, own: Tree) -> list[str]:
    key = [str(part) for part in error["loc"] if "[" not in str(part) and not str(part).startswith("constrained")]
    if key[:1] == ["cascades"] and key[2:3] == ["steps"]:
        # After a step's name, pydantic puts its kind, or nothing if the kind is what is wrong.
        return [*key[:4], "does"] if error["type"].startswith("union_tag") else key[:4] + key[5:]
    if key[:1] == ["products"] and len(key) > 2 and key[2] not in own.get("products", {}).get(key[1], {}):
        # The key reached the product through its family.
        family = next((name for name, table in own.get("families", {}).items() if key[2] in table), None)
        return ["families", family, *key[2:]] if family else key
    return key


def _cause_of(error: ErrorDetails, schema: "type[Edition[Any]]") -> str:
    match error["type"]:
        case "extra_forbidden":
            near = get_close_matches(str(error["loc"][-1]), _known_keys(schema), n=1)
            return _("unknown key; did you mean “{key}”?").format(key=near[0]) if near else _("unknown key")
        case "missing" | "union_tag_not_found":
            return _("this key is required")
        case "union_tag_invalid":
            return str(not_one_of(error["ctx"]["tag"], [error["ctx"]["expected_tags"].replace("'", "")]))
        case "value_error":
            return str(error["ctx"]["error"])
    return _("“{text}” is not allowed here ({why})").format(text=error["input"], why=error["msg"])


def _known_keys(schema: "type[Edition[Any]]") -> set[str]:
    described = schema.model_json_schema()
    tables = described, *described["$defs"].values()
    return {key for table in tables for key in table.get("properties", {})} - REPLAY_SWITCHES
