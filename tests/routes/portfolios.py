import csv
import io

from rebates.networks.mpans import invented_mpan
from tests import portfolios
from tests.routes.page import FIGURES, OWNER, form, show
from tests.world import SECRET


def add_records(world):
    """One draft block for the owner's own organisation."""
    file, text = io.StringIO(), world.dress(f"{SECRET} agent")
    row = [
        world.operator.name,
        text,
        "1 Quay EX1 1AA",
        text.splitlines()[0],
        invented_mpan(22, 9001),
    ]
    csv.writer(file).writerows([["Client", "Block", "Address", "Label", "MPAN"], row])
    agent = dict.fromkeys(["agent_name", "address", "contact_name"], text)
    world.portfolio = portfolios.drafted(world.owner, f"sep=,\n{file.getvalue()}".encode(), **agent)


PAGES = [
    *show(OWNER, "portfolios:list"),
    *form(OWNER, "portfolios:new", is_personal=True),
    *show(OWNER, "portfolios:export", "csv"),
    *show(OWNER, "portfolios:export", "xlsx"),
    *show(OWNER, "portfolios:saved", ".portfolio.upload", status=302),
    *show(OWNER, "portfolios:detail", ".portfolio"),
    *form(OWNER, "portfolios:blocks answer_for_all evidence authority send", ".portfolio"),
    *form(OWNER, "portfolios:bank", ".portfolio", status=302),  # The owner has an account.
    *show(OWNER | FIGURES, "api:portfolio-list", changers=OWNER, is_personal=True),
    *show(OWNER, "api:portfolio-export"),
    *form(OWNER, "api:portfolio-confirm-years", status=405),
    *show(OWNER, "api:portfolio-detail portfolio-blocks", ".portfolio"),
    *form(OWNER, "api:portfolio-answer portfolio-remove", ".portfolio", status=405),
    *form(
        OWNER,
        "api:portfolio-evidence portfolio-authority portfolio-submit",
        ".portfolio",
        status=405,
    ),
]
