"""Writes what follows from the declared options: the config's schema and the options' reference.

Run `python -m tests.generated` after changing an option. A test fails until you have.
"""

import yaml

from ktst_plugin.cli.handlers import HANDLERS
from ktst_plugin.cli.parser import default_text, metavar_of
from ktst_plugin.commands import ANALYSES, BINDING, PRIMER_LIMITS
from ktst_plugin.pipeline import config

from .made import ROOT

TYPES = {
    "flag": ["boolean"], "integer": ["integer", "string"], "number": ["number", "string"],
    "size": ["string", "integer"],
}  # fmt: skip


def _property(option):
    """Numbers may be text, as YAML reads 1e-5 so. null stands for the default."""
    one = {"type": TYPES.get(option.kind, ["string"])}
    if option.kind in ("integer", "number"):
        one |= {"minimum": option.least, "maximum": option.most}
    if option.choices:
        one["enum"] = [*option.choices, None]
    if option.pair:
        one = {"type": ["array"], "items": one, "minItems": 2, "maxItems": 2}
    elif option.many:
        one = {"type": ["string", "array"], "items": one}
    default = {} if option.default in (None, ()) else {"default": option.default}
    return {"description": option.help, **one, "type": [*one["type"], "null"], **default}


def _mapping(options):
    properties = {each.name: _property(each) for each in options if each.name not in config.FIXED}
    return {"type": ["object", "null"], "additionalProperties": False, "properties": properties}


def schema():
    def section(description, options):
        entries = {"type": ["object", "null"], "additionalProperties": _mapping(options)}
        return {"description": description, **entries}

    whole = _mapping(config.WORKFLOW_OPTIONS) | {"type": "object", "required": ["genomes"]}
    whole["properties"] = {
        "genomes": section("The genomes, by name.", config.GENOME_OPTIONS),
        **{
            name: section(command.summary, (*command.options, *config.job_options(command)))
            for name, command in ANALYSES.items()
        },
        **whole["properties"],
        "pathvars": {"description": "Snakemake's folders, such as results.", "type": "object"},
    }
    head = {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": "ktst config"}

    class Dumper(yaml.SafeDumper):
        def ignore_aliases(self, data):
            return True

        def represent_dict(self, data):
            flat = "description" in data and "additionalProperties" not in data
            return self.represent_mapping("tag:yaml.org,2002:map", data.items(), flow_style=flat)

    Dumper.add_representer(dict, Dumper.represent_dict)
    text = yaml.dump(
        head | whole, None, Dumper, default_flow_style=None, width=300, allow_unicode=True
    )
    return "# Made from ktst_plugin/commands.py by: python -m tests.generated\n" + text


def _table(options):
    rows = ["| Option | Default | Meaning |", "|---|---|---|"]
    for option in options:
        value = "" if option.kind == "flag" else "MIN MAX" if option.pair else metavar_of(option)
        flags = f"{', '.join(filter(None, (option.short, option.flag)))} {value}".strip()
        shown = option.metavar or option.name.upper() if option.positional else flags
        meaning, _, default = option.help.removesuffix(")").partition(" (default: ")
        meaning = option.help if not default else meaning
        meaning += "; repeatable" if option.many and not option.positional else ""
        default = "required" if option.required else default or default_text(option)
        rows.append(f"| `{shown.replace('|', chr(92) + '|')}` | {default} | {meaning} |")
    return "\n".join(rows)


def options_page():
    groups = {"Primer limits": PRIMER_LIMITS, "Binding": BINDING}
    parts = [
        "# Options\n\n<!-- Made from ktst_plugin/commands.py by: python -m tests.generated -->",
        "Every command also takes `-t/--threads N` (default: the cores that the process may use) "
        "and\n`-q/--quiet`. In a config and in Python, `--max-hits` is `max_hits`, and a file such "
        "as `QUERIES`\nis `queries`. The [reference](reference.md) has the rules and the columns.",
    ]
    for name, handler in HANDLERS.items():
        shared = [
            title for title, group in groups.items() if all(o in handler.options for o in group)
        ]
        own = [o for o in handler.options if not any(o in groups[title] for title in shared)]
        parts += [f"## {name}", handler.summary, f"    {handler.example}", _table(own)]
        links = [f"[{title.lower()}](#{title.lower().replace(' ', '-')})" for title in shared]
        parts += [f"Also: {' and '.join(links)}."] if links else []
    for title, group in groups.items():
        parts += [f"## {title}", _table(group)]
    return "\n\n".join(parts) + "\n"


FILES = {"workflow/schemas/config.schema.yaml": schema, "docs/options.md": options_page}

if __name__ == "__main__":
    for path, make in FILES.items():
        (ROOT / path).write_text(make())
