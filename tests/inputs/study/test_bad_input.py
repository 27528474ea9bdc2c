import pytest

from support import DATA, problems, run, study, write

BAD = DATA / "bad_studies"
EXPECTED = {line.partition(":")[0]: line for line in (BAD / "expected.txt").read_text(encoding="utf-8").splitlines()}
HEAD = "format: 1\nbase: rvs-5000\n"


@pytest.mark.parametrize("name", sorted(path.name for path in BAD.iterdir() if path.suffix != ".txt"))
def test_a_bad_study_gets_one_error_with_file_line_key_and_fix(name):
    result = run("assess", BAD / name)
    assert (result.exit_code, result.stdout) == (2, "")
    assert EXPECTED[name] in result.stderr
    assert result.stderr.count("error:") == 1
    assert problems(BAD / name)[0].fix


def test_all_errors_come_at_once(tmp_path):
    text = """
        format: 1
        base: rvs-5000
        target: 99
        tank:
          diamter: 20
          product: {density: 0.9, fill_height: 20}
          history: [{at: 3, element: rof, repair: full}]
        pipeline: {probability: exakt}
        step: 1
        step: 2
    """
    found = {(each.line, each.key) for each in problems(write(tmp_path / "s.yaml", text))}
    assert found == {
        (3, "target"),
        (5, "tank.diamter"),
        (6, "tank.product.density"),
        (6, "tank.product.fill_height"),
        (7, "tank.history.0.at"),
        (7, "tank.history.0.element"),
        (8, "pipeline.probability"),
        (10, "step"),
    }


def test_an_error_in_a_base_names_the_base(tmp_path):
    write(tmp_path / "tanks" / "t.yaml", "base: rvs-5000\n\ndiameter: 2092\n")
    (problem,) = problems(write(tmp_path / "s.yaml", HEAD + "tank: {base: tanks/t.yaml}"))
    assert (problem.file, problem.line, problem.key) == (str(tmp_path / "tanks" / "t.yaml"), 3, "tank.diameter")


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("tank.diameter=2092", "--set tank.diameter: tank.diameter: 2092 m is above"),
        ("tnak.age=3", "Did you mean 'tank'?"),
        ("tank.age", "there is no '='"),
        ("tank.age=", "there is no value"),
        ("tank.courses.10.thickness=3", "no entry '10'"),
        ("pipeline.limit_states.bukling.x=3", "Did you mean 'buckling'?"),
        ("tank.diameter.x=3", "single value"),
        ("tank.age=[", "not valid YAML"),
        ("tank.age=true", "Give a number"),
        ("tank=3", "Give keys and values"),
    ],
)
def test_a_bad_setting(setting, message):
    result = run("assess", "rvs-5000", "--set", setting)
    assert result.exit_code == 2
    assert message in result.stderr


LAUGHS = "a0: &a0 [1, 1, 1, 1, 1, 1, 1, 1]\n" + "".join(f"a{n}: &a{n} [{f'*a{n - 1}, ' * 8}]\n" for n in range(1, 12))
PAST_LIMITS = {
    "size.yaml": "#" * 600_000,
    "nesting.yaml": "a: " + "[" * 50_000,
    "nesting.json": "[" * 100_000,
    "mild-nesting.json": '{"a":' * 50 + "1" + "}" * 50,
    "nesting.toml": "a = " + "[" * 50_000,
    "dotted.toml": "a." * 100_000 + "a = 1",
    "laughs.yaml": LAUGHS,
    "aliases.yaml": "a: &a 1\nb: [" + "*a, " * 600 + "]",
    "units.yaml": HEAD
    + f"actions: [{{name: a, repairs: {{roof: full}}, may_renew: { ({unit: ['roof'] for unit in 'abcdefghijkl'}) }}}]",
    "courses.yaml": HEAD + "tank:\n  courses:\n" + "  - {height: 1, thickness: 5}\n" * 201,
}


@pytest.mark.parametrize("name", PAST_LIMITS)
def test_input_past_a_limit_is_refused(tmp_path, name):
    assert "the limit of" in problems(write(tmp_path / name, PAST_LIMITS[name]))[0].message


@pytest.mark.parametrize("source", ["nothing.yaml", "rvs-500000", ".", "x" * 5000])
def test_a_study_that_is_not_there(source):
    assert run("assess", source).exit_code == 2


def test_a_part_that_was_valid_once_does_not_vouch_for_another():
    study(overrides={"tank.age": 1})
    for _ in range(2):
        assert [each.key for each in problems(overrides={"tank.age": True})] == ["tank.age"]
