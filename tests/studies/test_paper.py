import numpy as np

from linefield.solver.simulation import solve
from linefield.standards.paper_line import CONVERTER, DISTANCES_M, paper_scenario
from linefield.studies.paper import judge_statements, study_paper
from linefield.studies.published import compare_published


def test_statement_5_does_not_follow_from_the_papers_equations():
    statements = study_paper().statements
    assert (statements[0].verdict, statements[4].verdict, statements[4].ours) == (
        "reproduced",
        "not reproduced",
        "15.5 dB",
    )


def test_verdicts_follow_the_numbers():
    flat = np.full((3, 16, len(DISTANCES_M)), 7.0)
    verdicts = [statement.verdict for statement in judge_statements(flat + 0.001 * np.arange(16)[:, None], flat)]
    assert verdicts == ["partly", "not reproduced", "partly", "not reproduced", "reproduced", *["not reproduced"] * 3]


def test_the_published_range_can_contradict_but_not_confirm():
    def verdict(model):
        return compare_published(solve(paper_scenario(model, CONVERTER, 1000, [1e6], [30, 100]))).verdict

    assert (verdict("sommerfeld"), verdict("perfect")) == ("inconclusive", "contradicted")
