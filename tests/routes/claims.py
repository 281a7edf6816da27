from tests.routes.page import ANYONE, OWNER, PAPERS, form, show

PAGES = [
    *show(ANYONE, "home brand_css api_schema api_reference"),
    *show(ANYONE, "home", opened_by="owner"),
    *show(ANYONE, "public:tables scheme help glossary"),
    *form(ANYONE, "public:estimate"),
    *form(ANYONE, "public:estimate_step", "meter"),
    *show(ANYONE, "public:estimate_result", status=302),
    *show(OWNER, "networks:start", status=302),
    *form(OWNER, "networks:ask", "metering"),
    *show(OWNER, "networks:detail", ".network"),
    *show(OWNER, "networks:detail", ".ehv_network"),
    *form(OWNER, "networks:change", ".draft.network", "site"),
    *form(OWNER, "networks:end evidence", ".network"),
    *form(OWNER, "networks:remove", ".draft.network"),
    *form(OWNER, "networks:claim", ".rejected.network", status=405),
    *show(OWNER | PAPERS, "networks:evidence_file evidence_picture", ".evidence"),
    *form(OWNER, "networks:remove_evidence", ".draft_evidence", status=405),
    *(
        page
        for claim in (".claim", ".submitted", ".queried", ".rejected")
        for page in show(OWNER, "claims:detail", claim)
    ),
    *show(OWNER, "claims:tasks", ".draft"),
    *form(OWNER, "claims:declare check", ".draft"),
    *form(OWNER, "claims:check messages", ".queried"),
    *show(OWNER, "claims:submitted", ".submitted"),
    *form(OWNER, "claims:messages withdraw", ".submitted"),
    *show(OWNER | PAPERS, "claims:attachment", ".message"),
]
