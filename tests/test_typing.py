"""Cases as editors save them and as people paste them; and the limits on their size."""

import re

import pytest

CLEAN = """title: Café
parameters:
  tau: 0.6
  r: 0.5
species:
  u:
    reaction: r*u*(1 - u(t - tau))*2
    history: 1
impulses:
  - every: 2
    set:
      u: u/2
domain:
  x: {length: 1, cells: 64}
time: {end: 1}
"""


def tabbed(width):
    return re.sub("(?m)^ +", lambda m: m[0].replace(" " * width, "\t"), CLEAN)


FORMS = {
    **{
        name: CLEAN.encode(name)
        for name in ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]
    },
    "CRLF": CLEAN.replace("\n", "\r\n").encode("utf-16"),
    "fenced": f"```yaml\n{CLEAN}```\n".encode(),
    "tabs of 2": tabbed(2).encode(),
    "tabs of 4": tabbed(4).encode(),
    "numbers": CLEAN.replace("0.6", "'6E-1'").replace("0.5", ".5").replace("64", "64.0").encode(),
    "print": CLEAN.replace(" - u", " \u2212 u")
    .replace("r*", "r·")
    .replace("*2", "\u00d72")
    .replace("0.6", "6e\u22121")
    .encode(),
    "no-break spaces": CLEAN.replace(" ", "\u00a0").encode(),
    "print in cp1252": CLEAN.replace(" - u", "\u00a0\u2013 u").replace("*", "·").encode("cp1252"),
}


def understood(program, content):
    (program.folder / "case.yaml").write_bytes(content)
    return re.sub("Memory.*", "", program("check", "case.yaml").stdout)


@pytest.mark.parametrize("form", FORMS)
def test_a_case_means_the_same_however_it_was_saved(program, form):
    assert understood(program, FORMS[form]) == understood(program, CLEAN.encode())


def test_names_may_be_greek(program):
    assert understood(program, CLEAN.replace("tau", "τ").encode()) == understood(
        program, CLEAN.encode()
    ).replace("tau", "τ")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("0.6", "0,6", "decimal comma"),
        ("length: 1", "length: 1,5", "decimal comma"),
        ("every: 2", "at: [1, 2,5]", "decimal comma"),
        ("every: 2", "at: [1,5, 2]", "decimal comma"),
        ("time: {end: 1}", "time:\n  end:1", "space must follow"),
        ("r*u", "0.3u", "0.3*u"),
        ("t - tau", "t + tau", "future"),
        ("t - tau", "t - u", "depend on densities"),
        ("t - tau", "t/2", "vary with time"),
        ("  r: 0.5", "  tau: 0.5", "repeated key"),
        ("history", "histroy", "'history'"),
        ("  r: 0.5", "  r: 1\n  u: 0.5", "already used"),
        ("0.6\n  r: 0.5", "r\n  r: tau", "circle"),
    ],
)
def test_what_is_ambiguous_is_refused_with_its_cause_and_place(program, old, new, cause):
    message = program("check", program.write(CLEAN.replace(old, new)), status=2).stderr
    assert re.match(r"case.yaml:\d+:\d+: ", message)
    assert cause in message


def many(count, form):
    return "".join(form.format(n=n, m=n + 1) for n in range(count))


BEYOND = {
    "4 MB": CLEAN + "#" * 4_000_000,
    "32 deep": CLEAN + "source: " + "[" * 100 + "]" * 100,
    "16 MB": "a0: &a0 [x, x]\n" + many(25, "a{m}: &a{m} [*a{n}, *a{n}]\n"),
    "limit is 200": CLEAN.replace(
        "species:\n", "species:\n" + many(200, "  s{n}: {{reaction: 0, history: 0}}\n")
    ),
    "terms: the limit is 1000": CLEAN.replace(
        "*2", "".join(" + (0" + many(100, f" + u(t - {k}.{{m}}1)") + ")" for k in range(11))
    ),
    "impulses, and the limit": CLEAN.replace(
        "impulses:\n", "impulses:\n" + many(1000, "  - {{at: {n}, set: {{u: 1}}}}\n")
    ),
    "frames, and the limit": CLEAN + "output: {every: 1e-9}",
}


@pytest.mark.parametrize("limit", BEYOND)
def test_a_case_beyond_a_limit_is_refused_with_that_limit(program, limit):
    assert limit in program("check", program.write(BEYOND[limit]), status=2).stderr
