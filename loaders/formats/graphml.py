"""GraphML, read as a stream of events so that each node and edge keeps its line."""

from collections.abc import Callable
from typing import Any
from xml.sax import ContentHandler, SAXParseException

from navspan.errors import InputError
from navspan.loaders.context import LoadContext, shown
from navspan.loaders.formats.attributed import Attributed
from navspan.metrics import Metric
from navspan.support.tokens import name_token


def read(text: str, context: LoadContext) -> Metric:
    from defusedxml import DefusedXmlException
    from defusedxml.sax import make_parser

    context.facts.append("GraphML")
    body = text.lstrip()
    above = text.count("\n", 0, len(text) - len(body))
    parser = make_parser()
    handler = _Handler(context, lambda: above + parser.getLineNumber())
    parser.setContentHandler(handler)
    try:
        parser.feed(body)
        parser.close()
    except SAXParseException as error:
        fault = f"the XML is broken or cut short ({error.getMessage()})"
        raise context.error(fault, above + (error.getLineNumber() or 1)) from None
    except DefusedXmlException:
        raise handler.error("XML entities and outside references are not read") from None
    _restore_ids(handler.found)
    return handler.found.graph(context)


def _restore_ids(found: Attributed) -> None:
    """Replace each id that is the escaped form of its node's label by that label."""
    labels = {
        x["id"]: x["label"] for _, x in found.nodes if name_token(x.get("label", "?")) == x["id"]
    }
    for _, element in (*found.nodes, *found.edges):
        for part in element.keys() & {"id", "source", "target"}:
            element[part] = labels.get(element[part], element[part])


class _Handler(ContentHandler):
    def __init__(self, context: LoadContext, line: Callable[[], int]) -> None:
        super().__init__()
        self.context, self.line = context, line
        self.found = Attributed()
        self.open: list[tuple[str, dict[str, str]]] = []  # each open tag and its XML attributes
        self.owners: list[dict[str, str]] = []  # the data of each open node or edge
        self.names: dict[str, str] = {}  # of the keys
        self.defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self.text: list[str] = []
        self.graphs = 0

    def error(self, fault: str) -> InputError:
        return self.context.error(fault, self.line())

    def startElement(self, name: str, attrs: Any) -> None:
        tag = name.rpartition(":")[2]
        given: dict[str, str] = dict(attrs)
        if not self.open and tag != "graphml":
            raise self.error(f"this XML is not GraphML: it begins with {shown(name)}")
        if tag == "graph" and len(self.open) == 1:
            self.graphs += 1
        if tag == "hyperedge" or self.graphs > 1:
            raise self.error("the file must hold one graph, without hyperedges")
        if tag == "key":
            self.names[given.get("id", "")] = given.get("attr.name", given.get("id", ""))
        elif tag in self.defaults:
            self.owners.append(dict(self.defaults[tag]))
            listing = self.found.nodes if tag == "node" else self.found.edges
            listing.append((self.line(), self.owners[-1]))
            if tag == "edge":
                self.found.keys.append(given.get("id", ""))
        self.found.directed |= given.get("edgedefault") == "directed"
        self.open.append((tag, given))
        self.text = []

    def characters(self, content: str) -> None:
        self.text.append(content)

    def endElement(self, name: str) -> None:
        tag, given = self.open.pop()
        value = "".join(self.text).strip()
        self.text = []
        if tag == "data":
            owner = self.owners[-1] if self.owners else self.found.attributes
            key = given.get("key", "")
            owner[self.names.get(key, key)] = value
        elif tag == "default":
            key_tag = self.open[-1][1]
            for kind, defaults in self.defaults.items():
                if key_tag.get("for", "all") in (kind, "all"):
                    defaults[self.names.get(key_tag.get("id", ""), "")] = value
        elif tag in self.defaults:
            # Last, so that data of the same name cannot replace the graph's own structure.
            structure = ["id"] if tag == "node" else ["source", "target"]
            if tag == "edge" and "directed" in given:
                structure.append("directed")
            self.owners.pop().update({part: given.get(part, "") for part in structure})
