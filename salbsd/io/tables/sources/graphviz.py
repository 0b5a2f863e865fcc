"""The arcs of a Graphviz (DOT) file, as rows of cells."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from salbsd.io.sheet import MAX_CELLS, Book, Sheet
from salbsd.model.errors import InputError, shown

GRAPHVIZ = "Graphviz"  # as a book's kind
_COMMENT = r"//[^\n]*+|/\*.*?\*/|^[ \t]*#[^\n]*+"
_QUOTED = r'"(?:[^"\\]|\\.)*+"'
_FLAGS = re.DOTALL | re.MULTILINE | re.IGNORECASE
_START = re.compile(
    rf"(?:{_COMMENT}|\s)*+(?:strict\s+)?(?:di)?graph\b\s*+(?:\w+|{_QUOTED})?(?:{_COMMENT}|\s)*+\{{", _FLAGS
)
# People write OP-10 without the quotation marks that Graphviz wants, so a hyphen may stand within a name.
_NAME = r"-?[\w.]++(?:-[\w.]++)*+"
_TOKEN = re.compile(rf"{_COMMENT}|(?P<name>{_QUOTED}|{_NAME})|(?P<mark>->|--|/\*|\S)", _FLAGS)
_DEEPEST = 50  # of groups within groups


class _Token(NamedTuple):
    """A name without its quotation marks, or else a mark such as "->" or "{"."""

    name: str | None
    mark: str | None
    line: int  # from 0


def is_graphviz(text: str) -> bool:
    """Return whether a text starts as a DOT graph does."""
    return bool(_START.match(text))


def read_graphviz(text: str, book: Book) -> None:
    """Give `book` a sheet with a row for each line of the text. A row has two cells for each arc on its line."""
    parser = _Parser(text)
    try:
        parser.read_graph()
    except InputError as error:
        raise InputError(f"{book.source}, {error}") from None
    if not any(parser.rows):
        raise book.refuse("the graph has no arcs such as A -> B")
    if parser.n_invisible:
        book.notes.append("Edges with style=invis only arrange the drawing, and are not read as arcs.")
    book.kind = GRAPHVIZ
    book.sheets.append(Sheet(parser.rows))


def _tokens(text: str) -> Iterator[_Token]:
    """Yield the names and marks, and last an empty mark for the end. A label in HTML comes as one name."""
    line = position = html_depth = 0
    while match := (re.compile("[<>]") if html_depth else _TOKEN).search(text, position):
        line += text.count("\n", position, match.start())
        if match[0] == "<":
            html_depth += 1
        elif html_depth:
            html_depth -= 1
            if not html_depth:
                yield _Token("<html>", None, line)
        elif match["name"]:
            name = match["name"]
            yield _Token(name[1:-1].replace('\\"', '"').strip() if name[0] == '"' else name, None, line)
        elif match["mark"]:
            yield _Token(None, match["mark"], line)
        line += match[0].count("\n")
        position = match.end()
    yield _Token(None, "", line)


class _Parser:
    """Reads the statements of a graph, and keeps its edges. Nodes, labels and other attributes are passed over."""

    def __init__(self, text: str) -> None:
        self.rows: list[list[str]] = []
        self.n_invisible = 0
        self._n_cells = 0
        self._tokens = _tokens(text)
        self._next = next(self._tokens)

    def read_graph(self) -> None:
        """Read the whole text, which must be one graph."""
        while self._next.mark is None:
            self._advance()
        self._group(0, {})
        self._accept(";")
        if self._next.mark != "":
            raise self._fault("the file has more after the graph's closing }")

    def _advance(self) -> _Token:
        token = self._next
        if token.mark == "":
            raise self._fault("the graph is cut off: it ends before its closing }")
        self._next = next(self._tokens)
        return token

    def _accept(self, *marks: str) -> bool:
        """Take the next token if it is one of these marks, and return whether it was."""
        if self._next.mark not in marks:
            return False
        self._advance()
        return True

    def _name(self) -> str:
        token = self._advance()
        if token.name is None:
            raise InputError(f"line {token.line + 1}: expected a task's id, not {shown(token.mark)}")
        return token.name

    def _fault(self, cause: str) -> InputError:
        return InputError(f"line {self._next.line + 1}: {cause}")

    def _group(self, depth: int, outer_defaults: dict[str, str]) -> list[str]:
        """Read statements in braces, and return the nodes that they mention. Edges inherit the default attributes."""
        if depth > _DEEPEST or not self._accept("{"):
            raise self._fault("the braces are nested too deeply" if depth > _DEEPEST else "expected {")
        nodes: dict[str, None] = {}
        defaults = dict(outer_defaults)
        while not self._accept("}"):
            if not self._accept(";", ","):
                nodes |= dict.fromkeys(self._statement(depth, defaults))
        return list(nodes)

    def _statement(self, depth: int, defaults: dict[str, str]) -> list[str]:
        """Read a setting, a node or a chain of edges, and return the nodes that it mentions."""
        line, word = self._next.line, (self._next.name or "").lower()
        chain = [self._nodes(depth, defaults)]
        if self._accept("="):
            self._name()
            return []
        while self._accept("->"):
            chain.append(self._nodes(depth, defaults))
        if self._next.mark == "--":
            raise self._fault("an edge with -- has no direction. Write a digraph, with A -> B where A comes first")
        attributes = self._attributes()
        if len(chain) == 1 and word in ("graph", "node", "edge"):
            if word == "edge":
                defaults |= attributes
            return []
        for k in range(1, len(chain)):
            self._add_edges(chain[k - 1], chain[k], defaults | attributes, line)
        return [node for nodes in chain for node in nodes]

    def _nodes(self, depth: int, defaults: dict[str, str]) -> list[str]:
        """Read one end of an edge: a group in braces, or nodes with commas between them."""
        if (self._next.name or "").lower() == "subgraph":
            self._advance()
            if self._next.mark is None:
                self._advance()
            return self._group(depth + 1, defaults)
        if self._next.mark == "{":
            return self._group(depth + 1, defaults)
        nodes = [self._node()]
        while self._next.mark == ",":
            comma = self._advance()
            if self._next.mark is not None or self._next.line > comma.line:  # the comma ends the statement
                break
            nodes.append(self._node())
        return nodes

    def _node(self) -> str:
        name = self._name()
        while self._accept(":"):  # a port says where on the node's shape the edge ends
            self._name()
        return name

    def _attributes(self) -> dict[str, str]:
        attributes = {}
        while self._accept("["):
            while not self._accept("]"):
                key = self._advance().name
                if key is not None and self._accept("="):
                    attributes[key] = self._name()
        return attributes

    def _add_edges(self, tails: list[str], heads: list[str], attributes: dict[str, str], line: int) -> None:
        if "invis" in attributes.get("style", ""):
            self.n_invisible += 1
            return
        if attributes.get("dir") == "back":
            raise InputError(f"line {line + 1}: with dir=back the arc may run either way. Write it from first to last")
        self._n_cells += 2 * len(tails) * len(heads)
        if self._n_cells > MAX_CELLS:
            raise self._fault(f"the graph has more than {MAX_CELLS // 2:,} arcs")
        self.rows += [[] for _ in range(len(self.rows), line + 1)]
        for tail in tails:
            for head in heads:
                self.rows[line] += [tail, head]
