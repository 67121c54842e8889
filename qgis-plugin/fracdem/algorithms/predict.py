"""A value for each parcel, from its place and its own attributes."""

from __future__ import annotations

from typing import Any

from .. import styles
from ..options import Option, advanced, features, file_output, table_output
from ..translation import tr
from . import shared
from .command import Command

# These shape terrain, and cannot go with attributes.
FOR_TERRAIN = ("BREAKLINES", "STREAMS", "WATER")


class Predict(Command):
    command = "predict"
    page = "docs/valuation"
    job = "valuation"
    front = ("INPUT", "FIELD", "AT", "COVARIATE", "DATE_FIELD", "AS_OF", "SOFT_BARRIERS", "LOG", "BOUNDARY")

    def displayName(self) -> str:
        return tr("Value parcels from sales")

    def tags(self) -> list[str]:
        return ["appraisal", "valuation", "hedonic", "price", "comparable", "covariate"]

    def shortHelpString(self) -> str:
        return tr(
            "Values points or parcels from their place and their own attributes, such as area and use, with "
            "a 95% band. The parcels need the same fields as the sales. Tick <b>Values are prices</b>.\n"
            "Each row also has the standard lot's value there, a factor for each attribute, and three "
            "comparable sales on its own side of the separating zones. The column <b>outside</b> names any "
            "attribute that the sales do not cover."
        )

    def options(self) -> list[Option]:
        refinements = [each for each in shared.refinements() if each.parameter.name() != "SOFT_BARRIERS"]
        return [
            features("INPUT", tr("Sales"), shared.SAMPLES, optional=False),
            shared.value_field(),
            features("AT", tr("Parcels or points to value"), shared.SAMPLES, optional=False),
            *shared.attributes(),
            shared.soft_barriers(),
            *(option for option in shared.decisions() if option.parameter.name() not in FOR_TERRAIN),
            *advanced(*shared.more_attributes(), *shared.codes(), *refinements, *shared.model()),
            table_output("OUTPUT", tr("Parcel values"), optional=False),
            shared.effects(),
            shared.sales(),
            shared.report(by_default=False),
            *advanced(file_output("SAVE_MODEL", tr("Saved model"), "JSON (*.json)")),
        ]

    def looks(self, answer: dict[str, Any]) -> dict[str, styles.Look]:
        return {"OUTPUT": styles.results("predicted")}

    def numbers(self) -> dict[str, tuple[str, str]]:
        return {
            "VALUED": (tr("Parcels valued"), "valued"),
            "OUTSIDE": (tr("Parcels that the sales do not cover"), "outside"),
        }
