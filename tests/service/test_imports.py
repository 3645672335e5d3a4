"""Imports run one way: between the client's files, and between sibling modules at every level of each crate.

The sources are read as text, so nothing is built.
"""

import re
from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from pathlib import Path

import pytest

from support import REPOSITORY

CRATES = ["protocol/src", "scenes/src", "server/src", "server/render/src"]

Graph = dict[str, dict[str, set[tuple[str, str]]]]
"""For each importer and each thing that it imports: the files that do so, and what they write."""


def new_graph() -> Graph:
    return defaultdict(lambda: defaultdict(set))


def shortest_way(graph: Graph, start: str, end: str) -> list[str] | None:
    ways, seen = deque([[start]]), {start}
    while ways:
        way = ways.popleft()
        if way[-1] == end:
            return way
        unseen = sorted(graph.get(way[-1], {}).keys() - seen)
        seen.update(unseen)
        ways.extend([*way, node] for node in unseen)
    return None


def circles(graph: Graph) -> list[tuple[str, ...]]:
    """The shortest through each import that lies on one. Each begins and ends with its first name by the alphabet."""
    found = set()
    for importer, imports in graph.items():
        for imported in imports:
            if way := shortest_way(graph, imported, importer):
                first = way.index(min(way))
                found.add((*way[first:], *way[: first + 1]))
    return sorted(found)


def forbid_circles(graph: Graph) -> None:
    assert graph, "no imports were found"
    if not (found := circles(graph)):
        return
    lines = [f"circle: {' -> '.join(circle)}" for circle in found]
    for start, end in sorted({step for circle in found for step in pairwise(circle)}):
        lines.append(f"{start} -> {end}")
        for file, places in groupby(sorted(graph[start][end]), lambda place: place[0]):
            lines.append(f"    {file}: {', '.join(written for _, written in places)}")
    pytest.fail("\n".join(lines), pytrace=False)


# A comment follows a space or a bracket, unlike the slashes in 'image/*' and 'https://'.
JS_COMMENT = re.compile(r"(?<![^\s(])(?:/\*.*?\*/|//[^\n]*)", re.DOTALL)
JS_IMPORT = re.compile(r"""\b(?:from|import)\s*\(?\s*['"`](\.\.?/[^'"`]+)""")


def js_imports(folder: Path) -> Graph:
    graph, folder = new_graph(), folder.resolve()
    for file in folder.rglob("*.js"):
        importer = file.relative_to(folder).as_posix()
        for address in JS_IMPORT.findall(JS_COMMENT.sub("", file.read_text())):
            imported = (file.parent / address).resolve().relative_to(folder).as_posix()
            graph[importer][imported].add((importer, address))
    return graph


RUST_PROSE = re.compile(
    r"""
      //[^\n]* | /\*.*?\*/
    | \b[bc]?r(?P<fence>\#*)".*?"(?P=fence)
    | "(?P<path>(?:crate|super)(?:::\w+)+)"  # as in #[serde(with = "crate::a")]
    | "(?:\\.|[^"\\])*"
    | '(?:\\.|[^'\\])'
    """,
    re.DOTALL | re.VERBOSE,
)
RUST_MODULE = re.compile(r"(?P<attributes>(?:#\[[^\]]*\]\s*)*)(?:pub\s+)?\bmod\s+(?P<name>\w+)\s*(?P<opening>[;{])")
RUST_USE = re.compile(r"(#\[cfg\(test\)\]\s*)?(?:pub\s+)?\buse\s+([^;]+);")
RUST_ITEM = re.compile(r"\b(?:struct|enum|union|trait|type|fn|static(?:\s+mut)?|const(?!\s+fn\b))\s+(\w+)")
RUST_PATH = re.compile(r"(?<![\w.])(?<!::)\w+(?:::\w+)*")

RustPath = tuple[str, ...]


def rust_code(file: Path) -> str:
    """Without comments and literals, and with every visibility as plain `pub`."""
    code = RUST_PROSE.sub(lambda prose: f" {prose['path'] or ''} ", file.read_text())
    return re.sub(r"\bpub\s*\((?:crate|super|self|in\s[^)]*)\)", "pub ", code)


def split_block(code: str) -> tuple[str, str]:
    """Of what follows an opening brace: the inside of the block, and the rest."""
    depth = 1
    for brace in re.finditer(r"[{}]", code):
        depth += 1 if brace[0] == "{" else -1
        if depth == 0:
            return code[: brace.start()], code[brace.end() :]
    raise ValueError(f"this block is not closed: {code[:80]}")


def defined_names(code: str) -> set[str]:
    """Not those inside other items, but those inside a macro's call."""
    names = set()
    while True:
        head, brace, code = code.partition("{")
        names.update(RUST_ITEM.findall(head))
        if not brace:
            return names
        inside, code = split_block(code)
        if head.rstrip().endswith("!"):
            names |= defined_names(inside)


def use_leaves(tree: str) -> Iterator[tuple[str, RustPath]]:
    """Each path of `a::{b, c::{self, d as e}, f::*}`, after the name that it is given."""
    prefixes: list[RustPath] = [()]
    for text, delimiter in re.findall(r"([^{},]*)([{},])", tree + ","):
        words, _, alias = " ".join(text.split()).partition(" as ")
        path = prefixes[-1] + tuple(re.findall(r"\w+|\*", words))
        if delimiter == "{":
            prefixes.append(path)
        elif words:
            path = path[:-1] if path[-1] == "self" else path
            yield alias or path[-1], path
        if delimiter == "}":
            prefixes.pop()


@dataclass(eq=False)
class Module:
    name: str
    file: Path
    parent: "Module | None"
    children: dict[str, "Module"] = field(default_factory=dict)
    defined: set[str] = field(default_factory=set)
    used: dict[str, RustPath] = field(default_factory=dict)
    globs: list[RustPath] = field(default_factory=list)
    mentioned: set[RustPath] = field(default_factory=set)

    def lineage(self) -> list["Module"]:
        """From the crate's root down to this one."""
        return [*self.parent.lineage(), self] if self.parent else [self]

    def family(self) -> Iterator["Module"]:
        yield self
        for child in self.children.values():
            yield from child.family()

    def read(self, code: str, folder: Path) -> "Module":
        """`folder` holds the files of its children."""
        own = ""
        while declared := RUST_MODULE.search(code):
            own, code = own + code[: declared.start()], code[declared.end() :]
            name, file, inside = declared["name"], self.file, None
            if declared["opening"] == "{":
                inside, code = split_block(code)
            if "cfg(test)" in declared["attributes"]:
                continue
            if inside is None:
                file = folder / f"{name}.rs" if (folder / f"{name}.rs").exists() else folder / name / "mod.rs"
                inside = rust_code(file)
            full_name = f"{self.name}::{name}" if self.parent else name
            self.children[name] = Module(full_name, file, self).read(inside, folder / name)
        own += code

        for for_tests, tree in RUST_USE.findall(own):
            for name, path in [] if for_tests else use_leaves(tree):
                if name == "*":
                    path = path[:-1]
                    self.globs.append(path)
                else:
                    self.used[name] = path
                self.mentioned.add(path)
        own = RUST_USE.sub("", own)
        self.defined = defined_names(own)
        for path in (tuple(text.split("::")) for text in RUST_PATH.findall(own)):
            # A bare word is an import only if a glob brings it in, and is then more likely a variable than a module.
            is_new = path[0] not in self.used and not any(path[0] in above.children for above in self.lineage())
            if len(path) > 1 or is_new:
                self.mentioned.add(path)
        return self


def source(
    path: RustPath, scope: Module, within: list[Module], asked: frozenset[object] = frozenset()
) -> Module | None:
    """The module that `path` leads to from `scope`, following re-exports until it leaves the modules `within`.

    None if it is not of this crate. `asked` keeps globs that import each other, and `use a::a`, from looping.
    """
    if not path or scope not in within:
        return scope
    if (scope, path[0]) in asked:
        return None
    name, rest, asked = path[0], path[1:], asked | {(scope, path[0])}
    if module := {"crate": scope.lineage()[0], "self": scope, "super": scope.parent, **scope.children}.get(name):
        return source(rest, module, within, asked)
    if name in scope.defined:
        return scope
    if name in scope.used:
        return source(scope.used[name] + rest, scope, within, asked)
    for glob in scope.globs:
        if source((*glob, name), scope, list(scope.lineage()[0].family()), asked):
            return source(glob + path, scope, within, asked)
    return None


def rust_imports(folder: Path) -> Graph:
    """An import counts between the two siblings that hold its ends. One between a module and its ancestor does not."""
    graph = new_graph()
    for file in filter(Path.exists, [folder / "lib.rs", folder / "main.rs"]):
        for module in Module("crate", file, None).read(rust_code(file), folder).family():
            lineage = module.lineage()
            for path in module.mentioned:
                target = source(path, module, lineage)
                if not target or target in lineage or target.parent is module:
                    continue
                # After `use crate::a::A`, `A::new` adds nothing.
                if path[0] not in module.used or source(path[:1], module, lineage) is not target:
                    sibling = lineage[len(target.lineage()) - 1]
                    graph[sibling.name][target.name].add((module.file.relative_to(folder).as_posix(), "::".join(path)))
    return graph


def test_the_clients_imports_run_one_way() -> None:
    forbid_circles(js_imports(REPOSITORY / "client-web/public/js"))


@pytest.mark.parametrize("crate", CRATES)
def test_imports_between_sibling_modules_run_one_way(crate: str) -> None:
    forbid_circles(rust_imports(REPOSITORY / crate))


def test_only_routes_streams_and_commands_know_the_app() -> None:
    folder = REPOSITORY / "server/src"
    knowing = [file.relative_to(folder) for file in folder.rglob("*.rs") if re.search(r"\bApp\b", rust_code(file))]
    assert knowing
    others = sorted(str(file) for file in knowing if file.parts[0] not in {"http", "stream", "commands", "app.rs"})
    assert not others, f"these should take the parts of `App` that they need: {', '.join(others)}"


def made_up(folder: Path, files: dict[str, str]) -> Path:
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder


def test_a_circle_of_scripts_is_found_and_named(tmp_path: Path) -> None:
    files = {
        "a.js": "import {\n  b,\n} from './deep/b.js';\nimport './leaf.js';",
        "deep/b.js": "const type = 'image/*';\nexport const b = () => import('../c.js'); /* Lazy. */",
        "c.js": "export { a } from './a.js';",
        "leaf.js": "/** @import {A} from './a.js' */\n// import './a.js';\nf(/** @type {import('./a.js').A} */ (a));",
    }
    graph = js_imports(made_up(tmp_path, files))
    assert circles(graph) == [("a.js", "deep/b.js", "c.js", "a.js")]
    with pytest.raises(pytest.fail.Exception, match="(?s)circle: a.js -> deep/b.js -> c.js -> a.js\n.* c.js: ./a.js"):
        forbid_circles(graph)


def made_up_crate(folder: Path, code: str) -> Path:
    """`a` imports `b`, and `b::one` imports `b::two`, which holds `code`."""
    files = {
        "lib.rs": "mod a; mod b; pub use a::{A as Renamed, nested::*}; pub struct Root; fn shadowed() {}",
        "a.rs": "use crate::b::B; pub struct A; pub mod nested { pub struct Globbed; pub fn shadowed() {} }",
        "b/mod.rs": "mod one; pub(crate) mod two; use one::One; pub struct B;",
        "b/one.rs": "use super::two; pub struct One;",
        "b/two.rs": code,
    }
    return made_up(folder, files)


OUTER, INNER = [("a", "b", "a")], [("b::one", "b::two", "b::one")]


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("use crate::a::A;", OUTER),
        ("use crate::{Root, a::{self, nested::Globbed}, b::{B, one::One as _}};", OUTER + INNER),
        ("use super::super::a;", OUTER),
        ("use self::super::one::*;", INNER),
        ("fn f<'a>(c: &'a char) { g('\"', crate::a::A::new(), '\"') }", OUTER),
        ('#[serde(with = "crate::a")] struct S;', OUTER),
        ("mod inline { use super::super::one; }", INNER),
        ("use crate::Renamed;", OUTER),
        ("use crate::Globbed;", OUTER),
        ("use super::One;", INNER),
        ("use super::*; fn f(_: One) {}", INNER),
        ("use crate::b; fn f(_: b::One) {}", INNER),
        ("use super::*; fn f(one: B) {}", []),
        ("use super::B; use crate::{Root, shadowed}; use anyhow::anyhow; use std::io::*;", []),
        ('/// [crate::a]\n/* use crate::a; */ const S: [&str; 2] = ["see crate::a", r#"" crate::a ""#];', []),
        ("#[cfg(test)]\nmod tests { fn f() { g('}') } use crate::a; }\n#[cfg(test)]\nmod more_tests;", []),
        ("#[cfg(test)]\nmod tests {}\nuse crate::a;", OUTER),
    ],
)
def test_a_circle_of_modules_is_found(code: str, expected: list[tuple[str, ...]], tmp_path: Path) -> None:
    assert circles(rust_imports(made_up_crate(tmp_path, code))) == expected
