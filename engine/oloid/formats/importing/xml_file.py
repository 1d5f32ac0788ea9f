"""XML with line numbers, read without entities, external files or the network."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TypeVar
from xml.sax import SAXParseException
from xml.sax.handler import ContentHandler
from xml.sax.xmlreader import AttributesImpl

import numpy as np
from defusedxml import DefusedXmlException
from defusedxml.expatreader import DefusedExpatParser
from numpy.typing import ArrayLike

from oloid.errors import InputError, Location
from oloid.formats.importing.frames import Array
from oloid.formats.importing.numbers import read_numbers, unit_vector
from oloid.model.spelling import did_you_mean

MAX_ELEMENTS = 100_000
MAX_ATTRIBUTES = 400_000
MAX_DEPTH = 2_000  # MJCF nests one level for each body of a chain
_T = TypeVar("_T")
# ROS and MuJoCo accept `--` inside a comment, and a declaration that is not the first thing in the file.
_IGNORED = re.compile(r"<!--.*?(?:-->|\Z)|<\?xml\s.*?(?:\?>|\Z)", re.DOTALL)


@dataclass(slots=True, eq=False)
class Element:
    tag: str
    attributes: dict[str, str]
    where: Location
    children: list[Element] = field(default_factory=list)
    inherited: dict[str, Location] = field(default_factory=dict)  # attributes written elsewhere
    has_text: bool = False

    def __contains__(self, key: str) -> bool:
        return key in self.attributes

    def __str__(self) -> str:
        return f"{self.tag} '{self.attributes['name']}'" if self.get("name") else f"<{self.tag}>"

    def error(self, cause: str, fix: str, key: str = "") -> InputError:
        return InputError(cause, fix=fix, where=self.inherited.get(key, self.where))

    def all(self, *tags: str) -> list[Element]:
        return [child for child in self.children if child.tag in tags]

    def find(self, tag: str) -> Element | None:
        return next((child for child in self.children if child.tag == tag), None)

    def optional(self, tag: str) -> Element:
        """The child of this kind, or an empty one, whose attributes all take their defaults."""
        return self.find(tag) or Element(tag, {}, self.where)

    def child(self, tag: str) -> Element:
        found = self.find(tag)
        if found is None:
            raise self.error(f"{self} has no <{tag}>", f"add a <{tag}> element inside it")
        return found

    def descendants(self) -> Iterator[Element]:
        waiting = self.children[::-1]
        while waiting:
            element = waiting.pop()
            yield element
            waiting += element.children[::-1]

    def get(self, key: str, default: str = "") -> str:
        return self.attributes.get(key, default)

    def text(self, key: str) -> str:
        if not self.get(key).strip():
            raise self.error(f"{self} has no {key}", f'add {key}="…" to it')
        return self.attributes[key]

    def number(self, key: str, default: float | None = None) -> float:
        return float(self.vector(key, 1, None if default is None else [default])[0])

    def amount(self, key: str, default: float | None = None) -> float:
        value = self.number(key, default)
        if value < 0:
            raise self.error(f"{key} of {self} is negative", "write zero or a positive number", key)
        return value

    def vector(self, key: str, size: int = 3, default: ArrayLike | None = None) -> Array:
        if default is not None and not self.get(key).strip():
            return np.array(default, dtype=float)
        self.text(key)
        return self.numbers(key, size, size)

    def numbers(self, key: str, least: int, most: int) -> Array:
        return read_numbers(
            self.get(key), f"{key} of {self}", self.inherited.get(key, self.where), least, most
        )

    def direction(self, key: str, size: int = 3, default: ArrayLike | None = None) -> Array:
        vector = self.vector(key, size, default)
        return unit_vector(vector, f"{key} of {self}", self.inherited.get(key, self.where))

    def padded(self, key: str, default: ArrayLike) -> Array:
        """A vector whose last entries may be left out."""
        values = np.array(default, dtype=float)
        given = self.numbers(key, 0, len(values))
        values[: len(given)] = given
        return values

    def choice(self, key: str, choices: Collection[str], default: str | None = None) -> str:
        word = (self.text(key) if default is None else self.get(key, default)).strip().lower()
        if word not in choices:
            raise self.error(f"{self} has the unknown {key} '{word}'", did_you_mean(word, list(choices)), key)
        return word

    def refers(self, key: str, known: Mapping[str, _T], kind: str) -> _T:
        name = self.text(key)
        if name not in known:
            fix = did_you_mean(name, known) or f"define that {kind}"
            raise self.error(f"{self} names the unknown {kind} '{name[:200]}'", fix, key)
        return known[name]


def by_name(elements: list[Element]) -> dict[str, Element]:
    found: dict[str, Element] = {}
    for element in elements:
        first = found.setdefault(element.text("name"), element)
        if first is not element:
            raise element.error(f"{element} is also defined at {first.where}", "rename one of them")
    return found


class _TreeBuilder(ContentHandler):
    def __init__(self, file: str, parser: DefusedExpatParser) -> None:
        super().__init__()
        self.file, self.parser, self.count = file, parser, 0
        self.open = [Element("", {}, Location(file))]

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        element = Element(name, dict(attrs), Location(self.file, self.parser.getLineNumber()))
        self.count += 1
        if self.count > MAX_ELEMENTS:
            raise element.error(f"the file has more than {MAX_ELEMENTS:,} elements", "split the model")
        if len(self.open) > MAX_DEPTH:
            raise element.error(f"elements are nested more than {MAX_DEPTH:,} deep", "split the model")
        self.open[-1].children.append(element)
        self.open.append(element)

    def characters(self, content: str) -> None:
        self.open[-1].has_text |= not content.isspace()

    def endElement(self, name: str) -> None:
        self.open.pop()


def parse_xml(text: str, file: str) -> Element:
    # Counted first, since the parser builds all of an element's attributes before it hands over any.
    if text.count("<") > 3 * MAX_ELEMENTS or text.count("=") > MAX_ATTRIBUTES:
        cause = f"the file has more than {MAX_ELEMENTS:,} elements or {MAX_ATTRIBUTES:,} attributes"
        raise InputError(cause, fix="split the model", where=Location(file))
    parser = DefusedExpatParser()
    builder = _TreeBuilder(file, parser)
    parser.setContentHandler(builder)
    try:
        parser.feed(_IGNORED.sub(lambda found: "\n" * found[0].count("\n"), text))
        parser.close()
    except SAXParseException as error:
        where = Location(file, error.getLineNumber())
        line = "".join(text.split("\n")[(where.line or 1) - 1 :][:1])
        fix = _syntax_fix(error.getMessage(), builder.open[-1], line)
        raise InputError(f"this is not well-formed XML: {error.getMessage()}", fix=fix, where=where) from None
    except DefusedXmlException:
        raise InputError(
            "XML entities and external documents are not read, because they can reach other files",
            fix="remove the <!DOCTYPE …>, and write each entity's text where it is used",
            where=Location(file, parser.getLineNumber()),
        ) from None
    return builder.open[0].children[0]


def _syntax_fix(message: str, unclosed: Element, line: str) -> str:
    if message == "junk after document element":
        return "remove all that follows the last tag of the model"
    if message == "unclosed token":
        return "the file ends inside a tag: copy or export it again"
    if "invalid token" in message and re.search("=[“”„‘’«]", line):
        return "a word processor has curled this line's quotes: type them as plain \""
    if "invalid token" in message and "\N{NO-BREAK SPACE}" in line:
        return "this line has non-breaking spaces, as text from a web page does: type plain ones"
    if unclosed.tag and message in ("mismatched tag", "no element found"):
        return f"close the <{unclosed.tag}> that starts on line {unclosed.where.line}"
    return "check this line's quotes and brackets; inside a value, write & as &amp; and < as &lt;"
