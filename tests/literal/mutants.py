"""Every small change to the literal transmitter's source, as a designer might make by mistake."""

import ast
import copy
import inspect
from functools import partial
from itertools import count
from types import ModuleType
from typing import NamedTuple

from literal import chain, coding, mapping

MODULES = {"coding": coding, "mapping": mapping, "chain": chain}
OPERATORS = {
    ast.Add: [ast.Sub],
    ast.Sub: [ast.Add],
    ast.Mult: [ast.Add],
    ast.FloorDiv: [ast.Mod],
    ast.Mod: [ast.FloorDiv],
    ast.BitXor: [ast.BitOr],
    ast.Lt: [ast.LtE, ast.GtE],
    ast.LtE: [ast.Lt, ast.Gt],
    ast.GtE: [ast.Gt, ast.Lt],
    ast.Eq: [ast.NotEq],
    ast.NotEq: [ast.Eq],
    ast.In: [ast.NotIn],
    ast.And: [ast.Or],
    ast.Or: [ast.And],
}
MOST_TURNS = 300_000


class Mutant(NamedTuple):
    module: str
    place: str
    """The function or the table that is changed."""
    node: int
    change: int
    text: str

    def __str__(self):
        return f"{self.place}: {self.text}"

    def transmit(self, payload, link, xrv):
        """Its channel bits, or None if it crashes, hangs or gives nothing or anything but bits."""
        modules = {name: ModuleType(name) for name in MODULES}
        try:
            for name, module in modules.items():
                tree = ast.parse(inspect.getsource(MODULES[name]))
                if name == self.module:
                    node = list(ast.walk(tree))[self.node]
                    changed = list(_changes(node))[self.change]
                    node.__class__, node.__dict__ = type(changed), vars(changed)
                vars(module)["in_time"] = partial(_in_time, count())
                exec(compile(_bounded(tree), name, "exec"), vars(module))
            ours = modules["chain"]
            ours.coding, ours.mapping = modules["coding"], modules["mapping"]
            bits = ours.transmit(payload, link, ours.version(link, xrv))["channel"]
        except Exception:
            return None
        return bits if bits and set(bits) <= {0, 1} else None


def mutants():
    for name, module in MODULES.items():
        tree = ast.parse(inspect.getsource(module))
        places = {node: _name(top) for top in tree.body for node in ast.walk(top)}
        for number, node in enumerate(ast.walk(tree)):
            for change, changed in enumerate(_changes(node)):
                where = f"at {node.lineno}:{node.col_offset}"
                text = f"{ast.unparse(node)} -> {ast.unparse(changed)} {where}"
                yield Mutant(name, places[node], number, change, text)


def _name(statement):
    return statement.targets[0].id if hasattr(statement, "targets") else vars(statement).get("name")


def _changes(node):
    """A constant off by one, another operator, an operand dropped, or two neighbours exchanged."""

    def having(**fields):
        changed = copy.copy(node)
        vars(changed).update(fields)
        return changed

    if isinstance(node, ast.Constant) and type(node.value) is int:
        yield from (having(value=node.value + step) for step in (1, -1))
    if isinstance(node, ast.BinOp | ast.BoolOp | ast.AugAssign):
        yield from (having(op=other()) for other in OPERATORS.get(type(node.op), ()))
    if isinstance(node, ast.Compare):
        for other in OPERATORS.get(type(node.ops[0]), ()):
            yield having(ops=[other(), *node.ops[1:]])
    if isinstance(node, ast.BinOp):
        yield from (node.left, node.right)
    if isinstance(node, ast.UnaryOp):
        yield node.operand
    if isinstance(node, ast.Tuple | ast.List):
        for n in range(len(node.elts) - 1):
            yield having(elts=[*node.elts[:n], node.elts[n + 1], node.elts[n], *node.elts[n + 2 :]])


def _bounded(tree):
    for loop in ast.walk(tree):
        if isinstance(loop, ast.While):
            loop.body.insert(0, ast.parse("in_time()").body[0])
    return ast.fix_missing_locations(tree)


def _in_time(turns):
    if next(turns) > MOST_TURNS:
        raise TimeoutError
