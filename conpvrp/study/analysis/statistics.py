"""The paper's statistics on the gaps: the paired tests of its Table 17, and its analysis of variance."""

from __future__ import annotations

import warnings
from itertools import combinations

import pandas as pd
from statsmodels.formula.api import ols
from statsmodels.stats.anova import anova_lm

from conpvrp.study.analysis.observations import LEVELS
from conpvrp.study.analysis.summaries import paired_p_value

FACTORS = ["objective", *LEVELS]


def paired_tests(gaps: pd.DataFrame) -> pd.DataFrame:
    """Per group, size, objective and extra constraint, a paired t-test against the runs without it."""
    pair_on = ["instance", "objective", "seed"]
    plain = gaps[gaps["extra"] == ""].groupby(pair_on)["gap"].mean().reset_index(name="plain")
    pairs = gaps[gaps["extra"] != ""].merge(plain, on=pair_on)
    keys = ["group", "size", "objective", "extra"]
    rows = [
        (*names, len(each), (each["gap"] - each["plain"]).mean(), paired_p_value(each["gap"] - each["plain"]))
        for names, each in pairs.groupby(keys, sort=False)
    ]
    return pd.DataFrame(rows, columns=[*keys, "pairs", "change", "p"])


def replicates(gaps: pd.DataFrame) -> pd.DataFrame:
    """As in the paper, the runs with (31) are a second block beside the plain ones."""
    return gaps[gaps["extra"].isin(["", "31"])]


def varied_factors(gaps: pd.DataFrame) -> list[str]:
    return [factor for factor in FACTORS if gaps[factor].nunique() > 1]


def anova(gaps: pd.DataFrame) -> pd.DataFrame | None:
    """Sequential sums of squares, with two-factor interactions if the runs suffice."""
    gaps = replicates(gaps).rename(columns={"extra": "block"})
    factors = varied_factors(gaps)
    if not factors or gaps["gap"].std() < 1e-4:  # all within the tolerance of a proof
        return None
    main = [*factors, *["block"] * (gaps["block"].nunique() > 1)]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of designs with empty cells
        for terms in ([*main, *(":".join(pair) for pair in combinations(factors, 2))], main):
            model = ols(f"gap ~ {' + '.join(terms)}", gaps).fit()
            if model.df_resid > 0 and model.df_model + 1 == model.model.exog.shape[1]:
                table = anova_lm(model).rename(columns={"PR(>F)": "p"}, index={"Residual": "residual"})
                return table.assign(contribution=table["sum_sq"] / table["sum_sq"].sum())
    return None
