from tests.routes.page import AUDITOR, FIGURES, OWNER, show

PAGES = [
    *show(OWNER | FIGURES, "statements:working calculation_spreadsheet", ".statement.calculation"),
    *show(OWNER | FIGURES, "statements:pdf spreadsheet", ".statement"),
    *show(AUDITOR, "statements:record", ".claim"),
]
