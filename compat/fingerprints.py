"""A test's fingerprint: a hash of its code, and of every fixture, helper and constant that it uses.

Two tests with one fingerprint do the same, in whichever commit, file and under whichever name they
stand. Comments, docstrings, the names of helpers and the splitting of `assert a and b` do not
count. Where the source leaves a doubt about what a test uses, the fingerprint covers more.
"""

import ast
import hashlib
import re
from collections import defaultdict
from collections.abc import Iterator
from copy import deepcopy
from functools import cache
from pathlib import Path

#: These select tests or report on them, and change nothing in what a test does.
_BYSTANDERS = re.compile(
    r"pytest\.(register_assert_rewrite\(|mark\.(slow|smoke)$)"
    r"|pytest_(plugins|collection_modifyitems|sessionfinish|testnodedown|terminal_summary)$"
)
_FUNCTIONS = ast.FunctionDef, ast.AsyncFunctionDef
_REQUESTS = "getfixturevalue", "usefixtures"


class Module:
    """The top-level statements of a file of the tests, by the names that they bind."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.definitions: dict[str, list[ast.stmt]] = defaultdict(list)
        self.imports: dict[str, list[str]] = defaultdict(list)
        #: What may act on a test that does not name it.
        self.ambient: list[ast.stmt] = []
        for statement in _Plain().visit(ast.parse(path.read_text("utf-8"))).body:
            if isinstance(statement, ast.Import | ast.ImportFrom):
                self._add_import(statement)
                continue
            names = _defined(statement)
            for name in names:
                self.definitions[name].append(statement)
            if _is_ambient(statement, names):
                self.ambient.append(statement)

    def _add_import(self, statement: ast.Import | ast.ImportFrom) -> None:
        for alias in statement.names:
            if isinstance(statement, ast.Import):
                self.imports[alias.asname or alias.name.partition(".")[0]].append(alias.name)
            elif alias.name == "*" or statement.level:
                raise SyntaxError(f"{self.path} must import by absolute names, and without *")
            else:
                self.imports[alias.asname or alias.name].append(f"{statement.module}.{alias.name}")


class Suite:
    """The tests in one folder, whose files import each other by their bare names."""

    def __init__(self, folder: Path) -> None:
        self._paths: dict[str, list[Path]] = defaultdict(list)
        for path in sorted(folder.rglob("*.py")):
            self._paths[path.stem].append(path)
        self._module = cache(Module)

    def fingerprint(self, path: Path, name: str) -> str:
        """Of the test function, or the class of tests, that has this name in this file."""
        module = self._module(path)
        closure = _Closure(self, [module, *self._plugins(path)])
        closure.add_name(module, name)
        return hashlib.sha256(repr(list(closure.texts())).encode()).hexdigest()

    def modules(self, name: str) -> list[Module]:
        """Those that `import name` may mean. A library has none."""
        return [self._module(path) for path in self._paths.get(name, ())]

    def _plugins(self, path: Path) -> Iterator[Module]:
        for conftest in self.modules("conftest"):
            if path.is_relative_to(conftest.path.parent):
                yield conftest
                for statement in conftest.definitions.get("pytest_plugins", ()):
                    for name in _strings(statement):
                        yield from self.modules(name)


class _Closure:
    """The statements that one test uses, numbered in the order in which they are met."""

    def __init__(self, suite: Suite, providers: list[Module]) -> None:
        self._suite, self._providers = suite, providers
        self._numbers: dict[ast.stmt, int] = {}
        self._met: list[tuple[Module, ast.stmt]] = []
        self._entered: set[Module] = set()
        for module in providers:
            self._enter(module)

    def texts(self) -> Iterator[object]:
        for module, statement in self._met:  # which grows meanwhile
            uses = [self._add_fixture(name) for name in _requested(statement)]
            imported = re.findall(r"\b(?:from|import) (\w+)", ast.unparse(statement))
            uses += [self._add_import(name) for name in imported]  # in a function or in a script
            renamed = _Renamer(self, module, statement).visit(deepcopy(statement))
            yield ast.dump(renamed), statement in module.ambient, uses

    def add_name(self, module: Module, name: str, member: str | None = None) -> list[object]:
        """Take in what a global name stands for, and describe that without the name itself."""
        if name == "__file__":  # it leads to files of one checkout, such as its manual
            return [str(module.path)]
        found: list[object] = [self._add(module, x) for x in module.definitions.get(name, ())]
        for target in module.imports.get(name, ()):
            found += self._add_import(target, member) or [target]
        return found

    def _add_import(self, target: str, member: str | None = None) -> list[object]:
        first, _, name = target.partition(".")
        found: list[object] = []
        for module in self._suite.modules(first):
            self._enter(module)
            if name or member:
                found.append(self.add_name(module, name or member))
            else:
                found += [self.add_name(module, x) for x in [*module.definitions, *module.imports]]
        return found

    def is_module(self, module: Module, name: str) -> bool:
        targets = module.imports.get(name, ())
        return len(targets) == 1 and bool(self._suite.modules(targets[0]))

    def _add_fixture(self, name: str) -> list[object]:
        found = (self.add_name(module, name) for module in self._providers)
        return [each for each in found if each]

    def _enter(self, module: Module) -> None:
        if module not in self._entered:
            self._entered.add(module)
            for statement in module.ambient:
                self._add(module, statement)

    def _add(self, module: Module, statement: ast.stmt) -> int:
        if statement not in self._numbers:
            self._numbers[statement] = len(self._met)
            self._met.append((module, statement))
        return self._numbers[statement]


class _Renamer(ast.NodeTransformer):
    """Puts in place of each global name what it stands for."""

    def __init__(self, closure: _Closure, module: Module, statement: ast.stmt) -> None:
        self._closure, self._module = closure, module
        self._spelt = set(_bound(statement))  # a local name may hide a global one

    def visit_Name(self, node: ast.Name) -> ast.AST:
        meaning = self._closure.add_name(self._module, node.id)
        if meaning:
            node.id = f"{node.id if node.id in self._spelt else ''}{meaning}"
        return node

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        """`inputs.tree` uses one name of that module, and not all."""
        name = node.value.id if isinstance(node.value, ast.Name) else ""
        if name not in self._spelt and self._closure.is_module(self._module, name):
            return ast.Name(str(self._closure.add_name(self._module, name, node.attr)), node.ctx)
        return self.generic_visit(node)

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        if node.col_offset == 0 and not node.name.startswith("pytest_"):
            node.name = ""
        return self.generic_visit(node)


class _Plain(ast.NodeTransformer):
    """Takes out docstrings and bystanders, and gives each assertion one fact."""

    def visit_Expr(self, node: ast.Expr) -> ast.AST | None:
        if isinstance(node.value, ast.Constant) or _BYSTANDERS.match(ast.unparse(node)):
            return None
        return node

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        marks = node.decorator_list
        node.decorator_list = [x for x in marks if not _BYSTANDERS.match(ast.unparse(x))]
        return self.generic_visit(node)

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        """A member that has only gained an underscore is still the same member."""
        if not node.attr.startswith("__"):
            node.attr = node.attr.removeprefix("_")
        return self.generic_visit(node)

    def visit_Assert(self, node: ast.Assert) -> list[ast.Assert]:
        if isinstance(node.test, ast.BoolOp) and isinstance(node.test.op, ast.And):
            return [x for fact in node.test.values for x in self.visit_Assert(ast.Assert(fact))]
        return [ast.Assert(node.test)]


def _defined(statement: ast.stmt) -> list[str]:
    """The names of a plain definition. Any other statement has none."""
    if isinstance(statement, (*_FUNCTIONS, ast.ClassDef)):
        return [statement.name]
    if isinstance(statement, ast.Assign | ast.AugAssign | ast.AnnAssign):
        targets = statement.targets if isinstance(statement, ast.Assign) else [statement.target]
        parts = [node for target in targets for node in ast.walk(target)]
        if not any(isinstance(node, ast.Attribute | ast.Subscript) for node in parts):
            return [node.id for node in parts if isinstance(node, ast.Name)]
    return []


def _is_ambient(statement: ast.stmt, names: list[str]) -> bool:
    special = r"pytest_\w+|pytestmark|(setup|teardown)_(module|function)"
    if not names or any(re.fullmatch(special, x) and not _BYSTANDERS.match(x) for x in names):
        return True
    return bool(re.search(r"fixture\(.*\b(autouse|name)=", _decorators(statement)))


def _decorators(statement: ast.stmt) -> str:
    return "\n".join(map(ast.unparse, getattr(statement, "decorator_list", ())))


def _requested(statement: ast.stmt) -> Iterator[str]:
    """The names of the fixtures that a statement may ask for."""
    for node in ast.walk(statement):
        if isinstance(node, _FUNCTIONS) and _takes_fixtures(node):
            yield from (each.arg for each in [*node.args.args, *node.args.kwonlyargs])
        elif isinstance(node, ast.Call) and getattr(node.func, "attr", "") in _REQUESTS:
            for given in node.args:
                # A name that is computed may be any, so it ties the test to its checkout.
                yield given.value if isinstance(given, ast.Constant) else "__file__"


def _takes_fixtures(function: ast.FunctionDef | ast.AsyncFunctionDef) -> bool:
    return function.name.startswith("test") or "fixture" in _decorators(function)


def _bound(statement: ast.stmt) -> Iterator[str]:
    """Every name that is bound anywhere in a statement, but for a function's or a class's own."""
    for node in ast.walk(statement):
        if isinstance(node, ast.Name) and not isinstance(node.ctx, ast.Load):
            yield node.id
        elif isinstance(node, ast.arg):
            yield node.arg
        elif isinstance(node, ast.alias):
            yield (node.asname or node.name).partition(".")[0]
        elif node is not statement and isinstance(getattr(node, "name", None), str):
            yield node.name


def _strings(statement: ast.stmt) -> list[str]:
    return [node.value for node in ast.walk(statement) if isinstance(node, ast.Constant)]
