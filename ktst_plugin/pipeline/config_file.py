"""Reads a config file more strictly than YAML asks: names stay as typed, and none is lost."""

from collections.abc import Iterator
from typing import Any

import yaml

from ..errors import InputError, UsageError, shown
from ..formats.source import Path, decode, name_of, read_text

MOST_BYTES = 1 << 20
MOST_VALUES = 200_000
DEEPEST = 20
TEXT_TAG, MERGE_TAG = "tag:yaml.org,2002:str", "tag:yaml.org,2002:merge"
# What these keys hold is a name or a sequence, even where YAML would see a number or "no".
TEXT_KEYS = ("genomes", "background", "pattern", "exclude", "fasta", "index")


def _text_of(path: Path) -> str:
    text = b""
    for chunk in read_text(path):
        if len(text := text + chunk) > MOST_BYTES:
            raise UsageError(f"{name_of(path)}: a config can have at most {MOST_BYTES:,} bytes")
    return decode(text)


def _refuse(node: Any, problem: str) -> yaml.MarkedYAMLError:
    return yaml.MarkedYAMLError(problem=problem, problem_mark=node.start_mark)


def _check_nesting(text: str) -> None:
    depth = 0
    for event in yaml.parse(text, yaml.SafeLoader):
        depth += isinstance(event, yaml.CollectionStartEvent)
        depth -= isinstance(event, yaml.CollectionEndEvent)
        if depth > DEEPEST:
            raise _refuse(event, f"a config can nest at most {DEEPEST} levels")


def _settle(node: yaml.Node, depth: int, as_text: bool, budget: Iterator[int]) -> None:
    """Marks names as text, and refuses a repeated key. Aliases count each time they are used."""
    if next(budget, None) is None or depth > DEEPEST:
        raise _refuse(node, f"a config can hold at most {MOST_VALUES:,} values in {DEEPEST} levels")
    if isinstance(node, yaml.SequenceNode):
        for item in node.value:
            _settle(item, depth + 1, as_text, budget)
    elif isinstance(node, yaml.MappingNode):
        first_lines: dict[str, int] = {}
        for key, value in node.value:
            if not isinstance(key, yaml.ScalarNode):
                raise _refuse(key, "a key must be a plain name")
            if key.value in first_lines:
                first = first_lines[key.value]
                raise _refuse(
                    key, f"{shown(key.value)} is given twice; the first is at line {first}"
                )
            first_lines[key.value] = key.start_mark.line + 1
            key.tag = key.tag if key.tag == MERGE_TAG else TEXT_TAG
            _settle(value, depth + 1, key.value in TEXT_KEYS, budget)
    elif not node.tag.endswith(":null") and (as_text or node.tag.endswith(":timestamp")):
        node.tag = TEXT_TAG


def read_config(path: Path) -> Any:
    """The contents of a YAML or JSON file, in which every key is text."""
    try:
        text = _text_of(path)
    except InputError as error:
        raise InputError(f"the config {error}") from None
    try:
        _check_nesting(text)
        loader = yaml.SafeLoader(text)
        if (root := loader.get_single_node()) is None:
            return {}
        _settle(root, 0, False, iter(range(MOST_VALUES)))
        return loader.construct_document(root)
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        hint = "; indent with spaces, not tabs" if "'\\t'" in str(error.problem) else ""
        raise UsageError(f"{name_of(path)}{line}: {error.problem}{hint}") from None
    except (yaml.YAMLError, ValueError, KeyError, AttributeError, IndexError) as error:
        raise UsageError(f"{name_of(path)}: not YAML: {' '.join(str(error).split())}") from None


def as_typed(config: Any, paths: list[str]) -> Any:
    """A config that Snakemake read from files, with names such as 007 as the files have them."""
    spellings: dict[Any, str] = {}
    for sections in map(read_config, paths):
        for section in sections.values() if isinstance(sections, dict) else ():
            for name in section if isinstance(section, dict) else ():
                if name.replace(".", "").replace("_", "").isalnum():
                    spellings[yaml.safe_load(name)] = name

    def respell(value: Any, key: str = "") -> Any:
        if isinstance(value, dict):
            return {respell(k, "genomes"): respell(v, str(k)) for k, v in value.items()}
        if isinstance(value, list | tuple):
            return [respell(item, key) for item in value]
        is_name = key in ("genomes", "background") and isinstance(value, int | float)
        return spellings.get(value, str(value)) if is_name else value

    return respell(config)
