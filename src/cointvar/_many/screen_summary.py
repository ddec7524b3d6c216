"""What the command line prints of a screen."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from cointvar._display.document import (
    Document,
    Facts,
    Note,
    Table,
    fixed,
    notes,
    percent,
    probability,
    significant,
)
from cointvar._display.result import Result
from cointvar._display.strict_json import records

_KEY = (
    "The trace statistic, its p-value and the adjusted p-value test rank 0. 'Next' is the "
    "unadjusted p-value of rank at most 1. The vector is the estimate at rank 1, and the "
    "half-life, in periods, is that of a first-order autoregression of its relation."
)


@dataclass(frozen=True, eq=False, repr=False)
class ScreenSummary(Result):
    """The `top` rows of a `table` from `screen`, with counts over all its rows."""

    table: pd.DataFrame
    settings: dict[str, Any]
    top: int | None
    level: float

    def _counts(self) -> dict[str, int]:
        adjusted = self.table["adjusted_pvalue"]
        return {"tests": int(adjusted.count()), "rejections": int((adjusted < self.level).sum())}

    def to_dict(self) -> dict[str, Any]:
        rows = {"table": records(self.table.iloc[: self.top])}
        cautions = {"notes": list(self.table.attrs["notes"])}
        return self.settings | {"level": self.level} | self._counts() | rows | cautions

    def _document(self) -> Document:
        counts, settings, shown = self._counts(), self.settings, self.table.iloc[: self.top]
        facts = [("Lags", str(settings["lags"])), ("Deterministic", settings["deterministic"])]
        if settings["window"]:
            facts.append(("Window", f"{settings['window']} rows, in steps of {settings['step']}"))
        facts += [
            ("Tests", f"{counts['tests']:,}"),
            ("Rejections", f"{counts['rejections']:,} at {percent(self.level)}, after adjustment"),
        ]
        names = [name for name in shown if str(name).startswith("series_")]
        vector = [name for name in shown if str(name).startswith("beta_")]
        rows = [
            [
                ", ".join(row[name] for name in names),
                f"{row['first']} to {row['last']}",
                fixed(row["statistic"]),
                *(probability(row[key]) for key in ("pvalue", "adjusted_pvalue", "next_pvalue")),
                fixed(row["half_life"], 1),
                *(significant(row[name]) for name in vector),
            ]
            for row in shown.to_dict(orient="records")
        ]
        header = ["Series", "Sample", "Trace", "p-value", "Adjusted", "Next", "Half-life"]
        caption = f"Rows in order of p-value ({len(shown):,} of {len(self.table):,})"
        table = Table(caption, [*header, *map(str, vector)], rows, stubs=2)
        blocks = [Facts(facts), table, Note(_KEY), *notes(self.table.attrs["notes"])]
        return Document("Screen for cointegration", blocks)
