"""The manual stays in step with the code. Run this file to rewrite the key table."""

import math
import re
import subprocess
import sys
import typing
from dataclasses import MISSING, is_dataclass

import pytest
from helpers import ROOT
from tutorials import save_files

import eso_consensus
from eso_consensus.robots.kinds import HardwareKeys
from eso_consensus.scenario import schema
from eso_consensus.scenario.dump import dump_scenario
from eso_consensus.scenario.sections import keys, required

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
ALL_PAGES = [*PAGES, ROOT / "CONTRIBUTING.md", ROOT / "CHANGELOG.md"]
ALL_PAGES += sorted((ROOT / "docs" / "tutorials").glob("*.md"))
REFERENCE = ROOT / "docs" / "scenario.md"
WORDS = {float: "number", int: "integer", bool: "true or false", schema.Edge: "edge", list: "row"}


def rows(kind, prefix=""):
    for name, field in keys(kind).items():
        inner, limits, default = required(field.type), field.metadata, field.default
        many = typing.get_origin(inner) is tuple
        inner = typing.get_args(inner)[0] if many else inner
        inner = list if inner == schema.Floats else inner
        inner = HardwareKeys if inner is schema.HardwareSection else inner
        section = is_dataclass(inner) and inner is not schema.Edge
        what = "section" if section else WORDS.get(inner, "text")
        what = ", ".join(f"`{word}`" for word in typing.get_args(inner)) or what
        what += f" ≥ {limits['low']:g}" * (limits["low"] > -schema.LARGEST)
        what += f" ≤ {limits['high']:.15g}" * (limits["high"] < schema.LARGEST)
        what += ", each" * limits.get("each", False)
        if default is MISSING or limits["derived"]:
            default = "required" if default is MISSING else "derived"
        elif section or default in (None, (), math.inf, (-math.inf, math.inf)):
            default = ""
        else:
            default = f"`{str(default).lower() if inner is bool else default}`"
        yield f"| `{prefix}{name}` | {'list: ' * many}{what} | {default} | {limits['doc']} |\n"
        if inner is schema.StandInSection:
            yield from (row for row in rows(inner, f"{prefix}{name}.") if row_is_its_own(row))
        elif section:
            yield from rows(inner, f"{prefix}{name}{'[]' * many}.")


def row_is_its_own(row):
    return re.match(r"\| `hardware.stand_in.(\w+)", row)[1] in schema.StandInSection.__annotations__


def reference_page():
    text = REFERENCE.read_text(encoding="utf-8").split("-->\n")[0] + "-->\n"
    for title, kind in ("The group", schema.ScenarioFile), ("An agent", schema.AgentSection):
        text += f"\n### {title}\n\n| key | type | default | meaning |\n| --- | --- | --- | --- |\n"
        text += "".join(rows(kind))
    return text


def blocks(language):
    pattern = re.compile(f"```{language}\n(.*?)```", re.S)
    return [code for page in PAGES for code in pattern.findall(page.read_text(encoding="utf-8"))]


def test_the_key_table_follows_the_schema():
    assert REFERENCE.read_text(encoding="utf-8") == reference_page(), "run python test/test_docs.py"


def test_the_manuals_scenarios_load(write, tmp_path):
    save_files("python", tmp_path)
    scenarios = [code for code in blocks("yaml") if "graph:" in code]
    assert scenarios and all(eso_consensus.load_scenario(write(code)).agents for code in scenarios)


@pytest.mark.slow
def test_the_manuals_python_runs():
    names = {}
    for code in blocks("python"):
        exec(code, names)
    assert names["result"].converged


def anchors(page):
    """As GitHub makes them from the headings."""
    prose = re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.S)
    headings = re.findall(r"^#+ (.*)", prose, re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    """Pairs of a file of ours and an anchor, which may be empty."""
    for target in re.findall(r"\]\(([^):]+)\)", page.read_text(encoding="utf-8")):
        path, _, anchor = target.partition("#")
        yield (page.parent / path).resolve() if path else page, anchor


@pytest.mark.parametrize("page", ALL_PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for path, anchor in links(page):
        assert path.exists(), path
        assert not anchor or anchor in anchors(path), f"{path.name}#{anchor}"


def test_the_readme_links_every_page_and_each_picture_is_shown():
    assert set(ALL_PAGES[1:]) <= {path for path, _ in links(ALL_PAGES[0])}
    linked = {path for page in ALL_PAGES for path, _ in links(page)}
    assert set((ROOT / "docs").rglob("*.*")) <= linked


def test_the_table_of_warnings_quotes_the_source():
    page = (ROOT / "docs" / "faults.md").read_text(encoding="utf-8")
    section = page.split("\n## Warnings")[1].split("\n## ")[0]
    quotes = set(re.findall(r"^\| (.*?) \|", section, re.M)) - {"the message says", "---"}
    files = (ROOT / "eso_consensus").rglob("*.py")
    source = "".join(path.read_text(encoding="utf-8") for path in files)
    source = re.sub(r'"\s+f?"', "", source)  # joins the parts of a long string
    assert quotes and [quote for quote in quotes if quote not in source] == []


def loaded_by(code):
    command = [sys.executable, "-c", f"{code}\nimport sys; print(*sys.modules)"]
    return set(subprocess.run(command, capture_output=True, text=True, check=True).stdout.split())


def test_the_public_names_import_without_rclpy():
    assert "rclpy" not in loaded_by("from eso_consensus import *")


def test_an_agent_needs_no_heavy_library(write):
    path = write(dump_scenario(eso_consensus.load_scenario("five_pendulums")))
    code = f"import eso_consensus as e; e.make_agent(e.load_scenario({str(path)!r}), 'p1')"
    assert not {"scipy", "networkx", "matplotlib"} & loaded_by(code)


def test_the_version_is_one_number():
    for name in "setup.py", "package.xml", "CITATION.cff":
        assert eso_consensus.__version__ in (ROOT / name).read_text()


if __name__ == "__main__":
    REFERENCE.write_text(reference_page(), encoding="utf-8")
