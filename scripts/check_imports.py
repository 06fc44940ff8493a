#!/usr/bin/env python3
"""Checks the structure of the Rust code: no circle of imports, no type name used twice, and true diagrams.

With --write, the diagrams in docs/architecture.md are drawn again.
"""

import re
import sys
import tomllib
from collections import defaultdict
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PAGE = ROOT / "docs" / "architecture.md"
DRAWN_CRATE = "model"
# A release has promised both types of this name.
SHARED_NAMES = {"Error"}

Module = tuple[str, ...]
Graph = dict[str, set[str]]


def modules(crate: str) -> dict[Module, str]:
    """The code of each module, without comments and unit tests."""
    found = {}
    for path in sorted((ROOT / crate / "src").rglob("*.rs")):
        parts = path.relative_to(ROOT / crate / "src").with_suffix("").parts
        code = re.sub(r"//.*", "", path.read_text()).split("#[cfg(test)]\nmod tests {")[0]
        found[parts[:-1] if parts[-1] in ("mod", "lib") else parts] = code
    return found


def paths(tree: str) -> Iterator[Module]:
    """The paths of a `use` tree such as a::{b, c::{d, e}}."""
    if group := re.search(r"([\w:]*)\{([^{}]*)\}", tree):
        spread = ",".join(group[1] + item.strip() for item in group[2].split(",") if item.strip())
        yield from paths(tree[: group.start()] + spread + tree[group.end() :])
    else:
        yield from (tuple(path.strip().split("::")) for path in tree.split(","))


def named_paths(module: Module, code: str, known: dict[Module, str]) -> Iterator[Module]:
    """Each path into its own crate that a module names, from the crate's root."""
    trees = re.findall(r"\buse ([^;]+);", code) + re.findall(r"\b(?:crate|super)(?:::\w+)+", code)
    for path in (path for tree in trees for path in paths(tree)):
        ups = len([part for part in path if part == "super"])
        if path[0] == "crate":
            yield path[1:]
        elif ups or module + path[:1] in known:
            yield module[: len(module) - ups] + path[ups:]


def home(path: Module, known: dict[Module, str]) -> Module:
    """The module that defines what `path` names, following re-exports."""
    depth = max(depth for depth in range(len(path) + 1) if path[:depth] in known)
    module, name = path[:depth], path[depth : depth + 1]
    imports = "".join(re.findall(r"\buse [^;]+;", known[module]))
    source = next((found for found in named_paths(module, imports, known) if found[-1:] == name), path)
    return module if source[: depth + 1] == path[: depth + 1] else home(source, known)


def sibling_graphs(crate: str) -> dict[Module, Graph]:
    """For each module, which of its children import which."""
    known = modules(crate)
    graphs: dict[Module, Graph] = defaultdict(lambda: defaultdict(set))
    for module, code in known.items():
        for used in {home(path, known) for path in named_paths(module, code, known)}:
            split = next((depth for depth, (a, b) in enumerate(zip(module, used, strict=False)) if a != b), None)
            if split is not None:
                graphs[module[:split]][module[split]].add(used[split])
    return graphs


def package_name(crate: str) -> str:
    return "pwdpd" if crate == "cli" else f"pwdpd-{crate}"


def crate_graph() -> Graph:
    members = tomllib.loads((ROOT / "Cargo.toml").read_text())["workspace"]["members"]
    needs = {crate: tomllib.loads((ROOT / crate / "Cargo.toml").read_text())["dependencies"] for crate in members}
    return {crate: {other for other in members if package_name(other) in needs[crate]} for crate in members}


def reached(graph: Graph, node: str) -> set[str]:
    return {far for near in graph.get(node, ()) for far in {near} | reached(graph, near)}


def diagram(graph: Graph) -> str:
    """Without the arrows that a longer way implies."""
    lines = []
    for node in sorted(graph, key=lambda node: (-len(reached(graph, node)), node)):
        if direct := graph[node].difference(*(reached(graph, near) for near in graph[node])):
            lines.append(f"    {node} --> {' & '.join(sorted(direct))}\n")
    return f"```mermaid\nflowchart TD\n{''.join(lines)}```"


def problems(crates: Graph) -> Iterator[str]:
    homes = defaultdict(list)
    for crate in crates:
        for parent, graph in sibling_graphs(crate).items():
            try:
                TopologicalSorter(graph).prepare()
            except CycleError as circle:
                yield f"{'::'.join((crate, *parent))} has a circle of imports: {' <- '.join(circle.args[1])}"
        for module, code in modules(crate).items():
            for name in re.findall(r"^(?:pub\S* )?(?:struct|enum|trait|type) (\w+)", code, re.MULTILINE):
                homes[name].append("::".join((crate, *module)))
    for name, places in homes.items():
        if len(places) > 1 and name not in SHARED_NAMES:
            yield f"`{name}` names a type in each of {', '.join(places)}"


def main() -> None:
    crates = crate_graph()
    if found := list(problems(crates)):
        sys.exit("\n".join(found))
    diagrams = iter([diagram(crates), diagram(sibling_graphs(DRAWN_CRATE)[()])])
    page = re.sub(r"```mermaid\nflowchart TD\n.*?```", lambda _: next(diagrams), PAGE.read_text(), flags=re.DOTALL)
    if "--write" in sys.argv:
        PAGE.write_text(page)
    elif page != PAGE.read_text() or next(diagrams, None):
        sys.exit("docs/architecture.md does not match the imports; run scripts/check_imports.py --write")


if __name__ == "__main__":
    main()
