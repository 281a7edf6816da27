import ast
import re
from pathlib import Path

ROOT = Path(__file__).parents[1]
LINKS = re.findall(r"\[`(\w+)`\]\(\.\./(.+?)\)", (ROOT / "docs/rules.md").read_text())


def functions_in(path):
    tree = ast.parse((ROOT / path).read_text())
    return {node.name for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)}


def test_every_function_that_the_rules_page_names_exists():
    assert LINKS
    assert [(name, path) for name, path in LINKS if name not in functions_in(path)] == []


def test_every_module_that_marks_an_interpretation_is_on_the_rules_page():
    marked = {
        path.relative_to(ROOT).as_posix()
        for package in ("rebates", "tariffs")
        for path in (ROOT / package).rglob("*.py")
        if re.search(r"\bInterpretations?: ", path.read_text())
    }

    assert marked - {path for _, path in LINKS} == set()
