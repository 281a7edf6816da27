"""Noticing that a list for one network holds several blocks."""

from collections import defaultdict
from collections.abc import Sequence

from portal.formatting import counted
from portal.tables.cells import as_text
from portal.tables.headers import match_header
from portal.tables.problems import Answers, NeedsAnswers, Problem, Question, unreadable
from rebates.networks.lists.columns import ListTable
from rebates.networks.lists.headings import PLACE_ALIASES
from rebates.networks.lists.rows import Findings
from rebates.networks.mpans import looks_like_mpan
from rebates.operators.validation import postcode_in

KEY, ONE, SEPARATE = "blocks", "one", "separate"
AS_A_PORTFOLIO = "Choose 'Claim for many blocks' on your home page, and upload the same file there."


def check_is_one_network(
    tables: Sequence[ListTable], answers: Answers, findings: Findings, *, ask: bool
) -> None:
    """Warn of several blocks. With `ask`, stop if they also differ in client or postcode."""
    places, file = _places(tables), tables[0].sheet.label
    if len(places["block"]) < 2 or answers.get(KEY) == ONE:
        return
    blocks = counted(len(places["block"]), "block")
    if answers.get(KEY) == SEPARATE:
        raise unreadable(file, f"Each of these {blocks} needs its own claim. {AS_A_PORTFOLIO}")
    if ask and (len(places["client"]) > 1 or len(places["postcode"]) > 1):
        choices = (
            (SEPARATE, "No, each block has its own connection"),
            (ONE, "Yes, they share one connection to the grid"),
        )
        text = f"This file names {blocks}. Are they all on one network?"
        raise NeedsAnswers([Question(KEY, text, choices)])
    message = (
        f"This names {blocks}, which we have taken as one network with one connection to the "
        "grid. If each has its own, claim for them as a portfolio."
    )
    findings.warnings.append(Problem(message, file))


def _places(tables: Sequence[ListTable]) -> dict[str, set[str]]:
    """Return the different clients, blocks and postcodes that the rows name."""
    found = defaultdict(set)
    for table in tables:
        header = match_header(table.header.row, PLACE_ALIASES)
        block = header.columns.get("block")
        is_billing_site = block == table.header.columns.get("site") and len(header.columns) == 1
        if block is None or is_billing_site:
            continue
        for row in table.rows():
            if looks_like_mpan(table.header.cell(row, "mpan")):
                texts = {f: as_text(header.cell(row, f)).casefold() for f in header.columns}
                place = f"{texts.get('address', '')} {texts.get('postcode', '')}"
                found["postcode"].add(postcode_in(place))
                found["block"].add(texts["block"])
                found["client"].add(texts.get("client", ""))
    return {field: found[field] - {""} for field in ("client", "block", "postcode")}
