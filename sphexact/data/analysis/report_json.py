"""The report of `sphexact test`, as JSON."""

import warnings
from collections.abc import Iterable
from typing import Any

from sphexact.arithmetic.result import Real
from sphexact.data.analysis.anova_result import AnovaEffect
from sphexact.data.analysis.question import Question
from sphexact.data.analysis.result import FIGURES, Effect, ExactResult
from sphexact.data.analysis.table import EffectsResult, cells
from sphexact.data.analysis.wording import assumptions_text, hypothesis_text, notes
from sphexact.data.samples.sample import Sample
from sphexact.errors import ApproximationWarning
from sphexact.hypotheses.describe import json_text


def as_json(result: ExactResult | EffectsResult, question: Question) -> str:
    sample = result._sample
    document = (_test(result) if isinstance(result, ExactResult) else {}) | {
        "effects": [_effect(effect, sample) for effect in result.effects],
        "hypothesis": hypothesis_text(result, question),
        "hypothesis_name": question.hypothesis.hypothesis,
        "assumptions": assumptions_text(result, question),
        "contrasts": bool(result._contrasts),
        "columns": result.columns,
        "columns_left_out": dict(sample.columns_left_out),
        "factors": {factor.name: factor.levels for factor in sample.factors},
        "cells": cells(sample),
        "covariates": [covariate.name for covariate in sample.covariates],
        "group_columns": sample.group_columns,
        "groups": result.groups,
        "rows_left_out": _left_out(result, sample),
        "rows_truncated": _names(result.truncated, sample),
        "mean": result.mean,
        "covariance": result.covariance,
        "notes": notes(result, question),
        "doubts": result.doubts,
    }
    return json_text(document)


def approximations(result: ExactResult) -> dict[str, Real]:
    with warnings.catch_warnings():  # the report marks such a value where it stands
        warnings.simplefilter("ignore", ApproximationWarning)
        return result.approximations


def _test(result: ExactResult) -> dict[str, Any]:
    return {
        **{name: getattr(result, name) for name in FIGURES},
        "epsilon": result.epsilon and result.epsilon._asdict(),
        **_details(result),
        "sets": result._sets and [[result.columns[j] for j in members] for members in result._sets],
    }


def _details(result: ExactResult | None) -> dict[str, Any]:
    return {
        "usual": [test._asdict() for test in result.usual] if result else [],
        "approximations": approximations(result) if result else {},
        "design": result and result.design,
        "sigma2": result and result.sigma2,
    }


def _effect(effect: Effect, sample: Sample) -> dict[str, Any]:
    return {
        "effect": effect.effect,
        "N": effect.N,
        **{name: getattr(effect, name) for name in FIGURES},
        "epsilon": effect.epsilon and effect.epsilon._asdict(),
        **_univariate(effect),
        **_details(effect.test),
        "rows_left_out": effect.test and _left_out(effect.test, sample),
        "note": effect.note,
    }


def _univariate(effect: Effect) -> dict[str, Any]:
    if not isinstance(effect, AnovaEffect):
        return {}
    return {"univariate": effect.univariate and effect.univariate._asdict()}


def _left_out(result: ExactResult | EffectsResult, sample: Sample) -> dict[str, list[str]]:
    return {reason: _names(rows, sample) for reason, rows in result.left_out.items()}


def _names(rows: Iterable[int], sample: Sample) -> list[str]:
    return [sample.row_names[row] for row in rows]
