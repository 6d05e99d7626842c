"""Reading, checking and running a tableau."""

import pickle

import numpy as np
import phistep
import pytest
from common import ivp

TABLEAU = """
#[order(4, embedded = 3)]
struct Mine: Rosenbrock {
    c = [0, 1/2, 1];
    a[3][2] = phi1;
    b = [_, 16*phi3 - 48*phi4, -2*phi3 + 12*phi4];
    b_hat = [_, 16*phi3, -2*phi3];
}
"""


def riccati(t, y):
    return 1 - y * y


def test_the_proved_order_is_the_observed_one():
    scheme = phistep.Scheme(TABLEAU)
    assert (scheme.name, scheme.report.stiff_order, scheme.report.embedded_stiff_order) == ("Mine", 4, 3)
    errors = [
        phistep.solve(riccati, (0, 1), [0], scheme=scheme, steps=n).state[0] - np.tanh(1) for n in (16, 32)
    ]
    assert np.log2(errors[0] / errors[1]) == pytest.approx(4, abs=0.15)


def test_a_text_runs_as_the_catalogues_compiled_scheme_does():
    ours, theirs = (ivp(riccati, (0, 1), [0], scheme=scheme, rtol=1e-8) for scheme in (TABLEAU, "Exprb43"))
    assert ours.y.tolist() == theirs.y.tolist()


def test_a_false_claim_shows_the_open_condition():
    with pytest.raises(phistep.FalseClaimError, match=r"(?s)claims.*order 4.*<text>:6"):
        phistep.Scheme(TABLEAU.replace("48", "47"))


@pytest.mark.parametrize(
    "text", ["", "struct", "Exprb43", "\ud800", "struct A: RungeKutta { c = " + "(" * 10**5]
)
def test_any_other_mistake_is_a_tableau_error(text):
    with pytest.raises(phistep.TableauError):
        phistep.Scheme(text)


def test_a_report_shows_as_mathematics():
    report = phistep.Scheme(TABLEAU).report
    markdown = report._repr_markdown_()
    assert "$$\n\\begin{array}" in markdown
    assert r"\varphi_{3}" in markdown
    assert "stiff **4**" in markdown
    assert r"- $\sum_{i} b_{i}" in markdown
    assert "stiff order 4" in str(report)
    stiff = [each for each in report.conditions if each.theory == "stiff" and not each.embedded]
    assert min(each.order for each in stiff if each.verdict != "holds") == 5


@pytest.mark.parametrize("name", ["Exprb43", "Exp4", "Pec524", "Lawson4", "GenLawson43", "Peer3a"])
def test_the_mathematics_is_plain_latex(name):
    formulas = phistep.Scheme.named(name).report._repr_markdown_().replace("$$", "$").split("$")[1::2]
    assert len(formulas) > 5
    assert all(formula.isascii() and formula.count("{") == formula.count("}") for formula in formulas)


def test_unknowns_are_solved_for():
    scheme = phistep.Scheme(
        "#[order(4)] struct S: Rosenbrock { param x = _; c = [0, 3/4]; b[2] = x * phi3; }"
    )
    assert scheme.report.unknowns == {"x": "32/9"}
    assert scheme.calls_with_estimate is None


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_may_hold_several_and_need_not_stay(tmp_path, encoding):
    path = tmp_path / "two.tableau"
    path.write_text(TABLEAU + TABLEAU.replace("Mine", "Other"), encoding=encoding, newline="\r\n")
    with pytest.raises(ValueError, match="Mine, Other"):
        phistep.Scheme.from_file(path)
    pickled = pickle.dumps(phistep.Scheme.from_file(path, "Other"))
    path.unlink()
    assert pickle.loads(pickled).name == "Other"


def test_the_catalogue():
    assert {"Exprb53", "Krogstad", "Peer4a"} <= set(phistep.scheme_names())
    scheme = pickle.loads(pickle.dumps(phistep.Scheme.named("krogstad")))
    assert (scheme.report.stiff_order, scheme.report.classical_order) == (3, 4)
