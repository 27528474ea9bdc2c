"""Output in US units holds no SI unit, and the page to sign holds no identifier."""

import html
import re

import pytest
from attrs import evolve

import tankframe
from support import only, run, study
from tankframe.inputs.plugins import load_registry

SI_UNIT = re.compile(r"(?<![\w'/-])(?:mm|cm|km|m|[kMG]Pa|kg|kN|(?<=\d )N(?=[/·])|°C)[²³]?(?![\w'-])")
# The trade's own symbols, which the worksheets explain.
SYMBOLS = {"t_min", "O_r", "UP_r", "StP_r", "RT_bc", "RT_ip"}
CASES = {
    "no readings": ("rvs-5000", {"horizon": 24, "step": 2}),
    "no readings, by API 653": ("api-650", {"pipeline.planner": "greedy", "step": 5}),
    "readings, and a plan that learns": ("in-service", {"horizon": 30, "step": 2}),
    "every part": ("floating-roof", {"horizon": 31, "step": 3, "pipeline.planner": "exact"}),
    "fails the code": (
        "floating-roof",
        {
            "horizon": 31,
            "step": 3,
            "pipeline.planner": "greedy",
            "tank.product.density": 1400,
            "tank.loads.wind_speed": 320,
        },
    ),
}


def si_units(text):
    return [text[max(each.start() - 60, 0) : each.end()] for each in SI_UNIT.finditer(text)]


def identifiers(text):
    plugins = [each.plugin for each in load_registry().entries]
    plugins += [each for plugin in plugins for each in getattr(plugin, "follow_ups", ())]
    # A name that is a plain word, as "linear" or "long-term", cannot be told from that word.
    names = {each.name for each in plugins if not each.name.isalpha()} - {"long-term", "short-term"}
    pattern = "|".join([*map(re.escape, sorted(names)), r"course-\d+", r"\w+_\w+"])
    found = re.finditer(rf"(?<![\w-])(?:{pattern})(?![\w-])|`", text)
    return [text[max(each.start() - 60, 0) : each.end()] for each in found if each[0] not in SYMBOLS]


def visible(page):
    """With the words in its drawings, and without the study and the command for repeating the run.

    The tank's source is the user's own text.
    """
    body = re.sub(r'(?s)<style.*?</style>|<pre id="study">.*?</pre>|<code>.*?</code>', " ", page)
    body = re.sub(r"<td[^>]*>source</td><td[^>]*>[^<]*", " ", body)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", body)).split())


@pytest.fixture(scope="module", params=CASES)
def case(request):
    source, overrides = CASES[request.param]
    report = tankframe.report(study(source, overrides))
    assert bool(report.assessment.code_failures) == (request.param == "fails the code")
    return source, overrides, visible(report.to_html("us"))


def test_the_report_holds_no_si_unit(case):
    assert si_units(case[2]) == []


def test_the_report_holds_no_identifier(case):
    assert identifiers(case[2]) == []


@pytest.mark.parametrize("command", ["assess", "plan", "compare"])
def test_the_terminal_holds_no_si_unit(case, command):
    settings = (word for key, value in case[1].items() for word in ("--set", f"{key}={value}"))
    done = run(command, case[0], *settings, *["--details"] * (command != "compare"), "--units", "us")
    assert done.exit_code in (0, 3) and "warning:" in done.output
    assert si_units(done.output) == []


@pytest.mark.parametrize("arguments", [("backtest", "in-service"), ("design", "rvs-400")])
def test_nor_do_the_other_commands(arguments):
    assert si_units(run(*arguments, "--units", "us").output) == []
    assert si_units(run(*arguments).output)


def test_the_search_finds_what_it_is_for():
    report = tankframe.report(
        study(overrides={"horizon": 10, "step": 5, "pipeline.planner": None} | only("perforation"))
    )
    text = visible(report.to_html())
    assert len(si_units(text)) > 10
    usual = len(identifiers(text))
    slips = ("Set `target`.", "See scan_threshold.", "By weakest-link.")
    assert len(identifiers(visible(evolve(report, warnings=(*report.warnings, *slips)).to_html()))) == usual + 4
    assert identifiers("It is in course-1.") and si_units("It covers 3 m², at 5 km/h.")
