"""Errors at withheld samples or check points."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import QgsProcessingFeedback

from .. import styles
from ..options import Option, advanced, choice, count, features, field, number, table_output, text
from ..translation import tr
from . import shared
from .command import Command


class Validate(Command):
    command = "validate"
    page = "docs/accuracy"
    job = "handover"
    front: Sequence[str] = (
        *("INPUT", "FIELD", "LOG", "BARRIERS", "BREAKLINES"),
        *("BOUNDARY", "COVARIATE", "DATE_FIELD", "CHECK", "CHECK_FIELD"),
    )

    def displayName(self) -> str:
        return tr("Check accuracy")

    def shortHelpString(self) -> str:
        return tr(
            "Tells how wrong a grid from these points would be. Each tenth of the samples is withheld in "
            "turn and predicted from the rest. Give <b>check points</b> to compare with an independent "
            "survey instead.\n"
            "<b>RMSE</b> is the typical error, and <b>bias</b> the mean of predicted less observed. Use the "
            "same settings as for the grid.\n"
            "For prices, tick <b>Values are prices</b>, which adds a ratio study (median "
            "ratio, COD, PRD and PRB)."
        )

    def statement(self, group_by: Option) -> list[Option]:
        return [group_by, number("CHECK_ACCURACY", tr("The check survey's own RMSE"), 0)]

    def options(self) -> list[Option]:
        return [
            features("INPUT", tr("Sample points"), shared.SAMPLES, optional=False),
            shared.value_field(),
            *shared.decisions(),
            *shared.attributes(),
            features("CHECK", tr("Check points"), shared.SAMPLES),
            field("CHECK_FIELD", tr("Check points' value field"), "CHECK"),
            text("AFTER", tr("Test on the sales after this date")),
            *self.statement(text("GROUP_BY", tr("Group the errors by this field"))),
            choice("COMPARE", tr("Compare with"), {"": tr("No other method"), **shared.methods()}),
            *advanced(
                count("FOLDS", tr("Parts to withhold in turn (not set: 10)"), 2),
                number("BLOCKS", tr("Withhold whole squares of this size"), 0),
                shared.cell_size(),
                *shared.more_attributes(),
                *shared.codes(),
                *shared.contours(),
                *shared.refinements(),
                *shared.model(),
            ),
            shared.report(by_default=True),
            table_output("RESIDUALS", tr("Residuals")),
            shared.effects(),
            shared.sales(),
        ]

    def looks(self, answer: dict[str, Any]) -> dict[str, styles.Look]:
        return {"RESIDUALS": styles.results("residual", signed=True)}

    def tell(self, answer: dict[str, Any], feedback: QgsProcessingFeedback) -> None:
        line = tr("{group}: {count} points, RMSE {rmse}")
        for group in answer.get("groups", []):
            feedback.pushInfo(line.format(**{**group, "rmse": f"{group['rmse']:.4g}"}))
        for group in answer.get("ratio_groups", []):
            if group["outside"]:
                message = tr("{group}: outside the IAAO's range in {measures}")
                feedback.pushInfo(
                    message.format(group=group["group"], measures=", ".join(group["outside"]).upper())
                )

    def numbers(self) -> dict[str, tuple[str, str]]:
        return {
            "COUNT": (tr("Points compared"), "count"),
            "RMSE": ("RMSE", "rmse"),
            "COMBINED_RMSE": (tr("RMSE with the check survey's own"), "combined_rmse"),
            "COMPARED_RMSE": (tr("RMSE of the other method"), "compared.rmse"),
            "MAE": ("MAE", "mae"),
            "BIAS": (tr("Bias"), "bias"),
            "P95": (tr("95th percentile of the error"), "p95"),
            "COVERAGE95": (tr("Share inside the 95% band"), "coverage95"),
            "MEDIAN": (tr("Median ratio"), "ratio_study.median"),
            **{key.upper(): (key.upper(), f"ratio_study.{key}") for key in ("cod", "prd", "prb")},
        }
