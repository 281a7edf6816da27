from tests.routes.page import ANYONE, FIGURES, MONEY, OWNER, PAPERS, STAFF, form, show
from tests.world import AREA, YEAR


def resource(staff, name, record, *, reads="", writes="", **details):
    """Anyone with a token gets the list, which has in it only what they may read."""
    who, named = OWNER | staff, lambda ends: "api:" + " ".join(f"{name}-{e}" for e in ends.split())
    return [
        *show(who, named("list"), changers=OWNER, **details),
        *show(who, named(f"detail {reads}"), record, changers=OWNER),
        *(form(OWNER, named(writes), record, status=405) if writes else []),
    ]


PAGES = [
    *show(ANYONE, "api:index rebate-tables"),
    *show(ANYONE, "api:rebate-table", AREA, YEAR),
    *form(ANYONE, "api:estimate", status=405),
    *resource(FIGURES, "operator", ".operator", writes="bank-account", is_personal=True),
    *resource(FIGURES, "member", ".membership"),
    *resource(FIGURES, "invitation", ".invitation"),
    *resource(STAFF, "network", ".draft.network", writes="end"),
    *resource(STAFF, "mpan", ".row"),
    *resource(PAPERS, "upload", ".open_upload", writes="answer confirm discard"),
    *show(PAPERS, "api:upload-detail", ".staff_upload"),
    *resource(PAPERS, "evidence", ".draft_evidence", reads="file"),
    *resource(FIGURES, "claim", ".queried", writes="submit withdraw"),
    *resource(PAPERS, "message", ".message", reads="attachment"),
    *resource(FIGURES, "year", ".unconfirmed_year", writes="confirm"),
    *resource(FIGURES, "calculation", ".statement.calculation", reads="lines working"),
    *resource(FIGURES, "statement", ".statement", reads="pdf spreadsheet"),
    *resource(MONEY, "payment", ".payment", reads="remittance"),
    *show(MONEY, "api:report-annual report-annual-file", query=f"?year={YEAR}"),
]
