"""Carrying new names and labels into the parts of a definition that still use the old ones."""

import json
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from lark import Token, Tree

from facetwise.engine.definition import Definition
from facetwise.engine.definition.candidates import CandidateList
from facetwise.engine.definition.grammar import ConstraintError, parse_tree, write_name
from facetwise.engine.history import Values

Labels = Mapping[str, Mapping[str, str]]


def carried_over(
    old: Definition, data: Mapping[str, Any], earlier: Values, renamed: Mapping[str, str], relabelled: Labels
) -> Mapping[str, Any]:
    """`data` has not been parsed, so whatever has the wrong shape is left for the parser to name."""
    variables = data.get("variables")
    if not _is_list(variables) or not all(isinstance(_get(each, "name"), str) for each in variables or ()):
        return data
    stated = {each["name"]: each for each in variables or ()}
    # A name or label that is still in use means what it means now.
    names = {before: after for before, after in renamed.items() if before not in stated and after in stated}
    labels = {
        name: {before: after for before, after in pairs.items() if before not in stated[name]["values"]}
        for name, pairs in relabelled.items()
        if _is_list(_get(stated.get(name), "values"))
    }
    changed = dict(data)
    if names or labels:
        changed["variables"] = [_variable(each, names, labels) for each in variables or ()]
        if _is_list(data.get("constraints")):
            changed["constraints"] = [_formula(text, names, labels) for text in data["constraints"]]
        if _is_list(data.get("outcomes")):
            changed["outcomes"] = [_with_formula(each, "formula", names, labels) for each in data["outcomes"]]
        if "objective" in data:
            changed["objective"] = _with_formula(data["objective"], "formula", names, labels)
    gone = {variable.name for variable in old.variables} - stated.keys() - renamed.keys()
    if isinstance(data.get("baseline"), Mapping):
        so_far = {name: value for name, value in earlier.items() if name in stated and value is not None}
        baseline = _settings(data["baseline"], names, labels, gone)
        changed["baseline"] = baseline | {name: value for name, value in so_far.items() if name not in baseline}
    if old.candidates and (renamed or relabelled or gone) and _is_same(data.get("candidates"), old.candidates):
        changed["candidates"] = [_settings(row, renamed, relabelled, gone) for row in old.candidates]
    return changed


def _is_list(given: object) -> bool:
    return isinstance(given, list | tuple)


def _get(given: object, key: str) -> Any:
    return given.get(key) if isinstance(given, Mapping) else None


def _is_same(given: Any, listed: CandidateList) -> bool:
    with suppress(ValueError):
        return (given if isinstance(given, CandidateList) else CandidateList(given)) == listed
    return False


def _label(value: Any, pairs: Mapping[str, str]) -> Any:
    # As in a definition, a whole number can name a label.
    return pairs.get(str(value), value) if isinstance(value, str | int) else value


def _settings(values: Values, names: Mapping[str, str], labels: Labels, gone: set[str]) -> dict[str, Any]:
    kept = {names.get(name, name): value for name, value in values.items() if name not in gone}
    return {name: _label(value, labels.get(name, {})) for name, value in kept.items()}


def _variable(variable: Mapping[str, Any], names: Mapping[str, str], labels: Labels) -> dict[str, Any]:
    changed, pairs = dict(_with_formula(variable, "when", names, labels)), labels.get(variable["name"], {})
    if "context" in variable:
        changed["context"] = _label(variable["context"], pairs)
    if pairs and isinstance(table := variable.get("descriptors"), Mapping):
        # Of two merged labels, the one that stays keeps its own numbers.
        moved = {pairs[label]: row for label, row in table.items() if label in pairs}
        changed["descriptors"] = moved | {label: row for label, row in table.items() if label not in pairs}
    return changed


def _with_formula(part: Any, key: str, names: Mapping[str, str], labels: Labels) -> Any:
    return {**part, key: _formula(part[key], names, labels)} if _get(part, key) else part


def _formula(text: Any, names: Mapping[str, str], labels: Labels) -> Any:
    if not isinstance(text, str):
        return text
    try:
        whole = Tree("start", [parse_tree(text)])
    except ConstraintError:
        return text
    for token, written in sorted(_rewritten(whole, names, labels), key=lambda pair: -(pair[0].start_pos or 0)):
        text = text[: token.start_pos] + written + text[token.end_pos :]
    return text


def _rewritten(whole: Tree[Token], names: Mapping[str, str], labels: Labels) -> Iterator[tuple[Token, str]]:
    """Each word to replace, and its new text. A label belongs to the variable that it is compared with."""
    for node in whole.iter_subtrees():
        parts = list(node.children[node.data == "call" :])
        if node.data == "alternative":
            del parts[2]  # the word "else"
        if node.data in ("member", "non_member") and isinstance(parts[1], Tree):
            parts += [item for item in parts[1].children if isinstance(item, Token) and item.type == "LABEL"]
        words, pairs = [part for part in parts if isinstance(part, Token)], dict[str, str]()
        for word in words:
            if word.type in ("NAME", "ELSE", "BACKTICKED"):
                name = word[1:-1].replace("``", "`") if word.type == "BACKTICKED" else str(word)
                pairs |= labels.get(names.get(name, name), {})
                if name in names:
                    yield word, write_name(names[name])
        for word in words:
            if word.type == "LABEL" and (label := next((each for each in _spellings(word) if each in pairs), None)):
                yield word, json.dumps(pairs[label], ensure_ascii=False)


def _spellings(word: Token) -> Iterator[str]:
    yield word[1:-1]
    with suppress(ValueError):
        yield json.loads(word)
