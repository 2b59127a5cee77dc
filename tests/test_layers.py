import ast
import re
from graphlib import TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).parents[1]


def imports_by_module():
    """Also those inside functions."""
    paths = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
        for path in (ROOT / "fuzzyctl").rglob("*.py")
    }
    imports = {module: set() for module in paths}
    for module, path in paths.items():
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module in paths:
                names = (f"{node.module}.{alias.name}" for alias in node.names)
                imports[module] |= {name if name in paths else node.module for name in names}
    imports["fuzzyctl"] = set()  # it names the public interface, but imports it only on first use
    return imports


def test_imports_have_no_cycles():
    imports = imports_by_module()
    assert set(TopologicalSorter(imports).static_order()) == set(imports)


def test_packages_import_only_those_above_them_in_the_architecture_page():
    page = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    order = re.findall(r"^\| `(\w+)` \|", page, re.M)
    assert set(order) == {path.parent.name for path in ROOT.glob("fuzzyctl/*/__init__.py")}
    rank = {f"fuzzyctl.{package}": place for place, package in enumerate(order)}

    def place(module):
        return rank.get(".".join(module.split(".")[:2]), -1)

    upward = [
        (module, imported)
        for module, imports in imports_by_module().items()
        for imported in imports
        if place(imported) > place(module) and module != "fuzzyctl.__main__"
    ]
    assert upward == []
