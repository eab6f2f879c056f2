"""The pages of the reference that come from a JSON Schema: the keys of a manifest, and the kinds of check."""

import json
from collections.abc import Iterator
from typing import Any

Schema = dict[str, Any]
# These keys say which variant a section is, and so stand in its heading.
TAGS = ("kind", "model")


def cell(text: str) -> str:
    return " ".join(text.split()).replace("|", "\\|")


class Keys:
    """Writes a table for each section of a schema. A section that recurs, such as a schedule, is written once."""

    def __init__(self, schema: Schema, known: tuple[str, ...] = ()) -> None:
        self.schema = schema
        # The sections under these keys are described on another page.
        self.known = known
        self.written: list[list[str]] = []

    def resolved(self, node: Schema) -> Schema:
        """The schema keeps each repeated part once, and refers to it."""
        while "$ref" in node:
            node = self.schema["definitions"][node["$ref"].split("/")[-1]]
        return node

    def forms(self, node: Schema) -> Iterator[Schema]:
        """Each form that a value, or an item of its list, may take."""
        node = self.resolved(node)
        yield node
        items = [node["items"]] if isinstance(node.get("items"), dict) else []
        for inner in [*node.get("oneOf", []), *node.get("anyOf", []), *items]:
            yield from self.forms(inner)

    def words(self, node: Schema) -> list[str]:
        """The words that a key takes, each with its meaning."""
        meanings: dict[str, str] = {}
        for form in self.forms(node):
            for word in filter(None, form.get("enum", [])):
                meanings.setdefault(word, "")
            if "const" in form and form["const"] in node.get("enum", [form["const"]]):
                meanings[form["const"]] = form.get("description", "")
        return [f"`{word}`: {meaning}" if meaning else f"`{word}`" for word, meaning in meanings.items()]

    def meaning(self, node: Schema) -> str:
        text: str = node["description"]
        if "minimum" in node and "maximum" in node:
            text += f" From {node['minimum']:,} to {node['maximum']:,}."
        if "default" in node and "Default" not in text:
            text += f" Default: `{json.dumps(node['default'])}`."
        return "<br>".join(map(cell, [text, *self.words(node)]))

    def table(self, section: Schema, keys: list[str]) -> list[str]:
        rows = []
        for key in keys:
            is_required = "yes" if key in section.get("required", []) else ""
            rows.append(f"| `{key}` | {is_required} | {self.meaning(self.resolved(section['properties'][key]))} |")
        return ["\n".join(["| Key | Required | Meaning |", "|---|---|---|", *rows])] if rows else []

    def describe(self, section: Schema, keys: list[str]) -> list[str]:
        """The table of these keys, and then those of the sections under them."""
        parts = self.table(section, keys)
        for key in keys:
            forms = [] if key in self.known else self.forms(section["properties"][key])
            sections = [form for form in forms if "properties" in form and list(form["properties"]) not in self.written]
            self.written += [list(own["properties"]) for own in sections]
            if sections and any(tag in sections[0]["properties"] for tag in TAGS):
                parts += self.variants(key, sections)
            else:
                for own in sections:
                    about = [cell(own["description"])] if "description" in own else []
                    parts += [f"## {key}", *about, *self.describe(own, list(own["properties"]))]
        return parts

    def variants(self, name: str, variants: list[Schema]) -> list[str]:
        """The keys that all variants have come first."""
        tag = next(tag for tag in TAGS if tag in variants[0]["properties"])
        first = variants[0]["properties"]
        shared = [key for key in first if all(own["properties"].get(key) == first[key] for own in variants)]
        parts = [f"## {name}", f"Its key `{tag}` chooses one of the following.", *self.describe(variants[0], shared)]
        for own in variants:
            keys = [key for key in own["properties"] if key != tag and key not in shared]
            heading = f"## {name}: {self.resolved(own['properties'][tag])['const']}"
            parts += [heading, cell(own["description"]), *self.describe(own, keys)]
        return parts

    def whole(self) -> list[str]:
        return self.describe(self.schema, list(self.schema["properties"]))


def manifest(schema: Schema) -> str:
    about = "[Writing a manifest](../manifest.md) shows them at work. The [glossary](../glossary.md) has the words."
    return "\n\n".join(["# The keys of a manifest", about, *Keys(schema).whole()])


def checks(schema: Schema) -> str:
    about = (
        "A [claim](../claims.md) is a list of checks. Its algorithms, channels and links have [the keys of a "
        "manifest](manifest.md). MXL is matrix exponential learning. The [glossary](../glossary.md) has the words and "
        "symbols, and numbers such as Lemma B.1 are those of the paper."
    )
    known = ("network", "channel", "objective", "link", "algorithm", "algorithms", "rivals", "others", "control")
    return "\n\n".join(["# The keys of a claim", about, *Keys(schema, known).whole()])
