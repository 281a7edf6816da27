"""A network's MPAN list, as operators and staff see and download it.

It holds the operator's own rows, and nothing from the DNO's records.
"""

from typing import Any

from django.http import FileResponse, Http404, HttpRequest

from portal.files import CSV, XLSX, download
from portal.paging import page_of
from portal.tables.writer import to_csv_file, to_xlsx
from rebates.networks.acceptance import unaccepted_mpans
from rebates.networks.describing import as_table, describe_tariff
from rebates.networks.models import Network
from rebates.networks.schedules import with_known_tariffs
from rebates.networks.search import rows_matching
from rebates.networks.supplies import listed_supplies

ROWS_A_PAGE = 50


def list_context(request: HttpRequest, network: Network) -> dict[str, Any]:
    """Return what `common/uploads/_list.html` needs to show a page of the list."""
    search = request.GET.get("q", "").strip()
    page = page_of(request, network.supplies.filter(rows_matching(search)), ROWS_A_PAGE)
    supplies = with_known_tariffs(row.supply for row in page)
    return {
        "network": network,
        "mpan_count": network.mpan_count,
        "search": search,
        "page": page,
        "rows": list(zip(page, map(describe_tariff, supplies), strict=True)),
        "has_labels": any(row.label for row in page),
        "has_dates": any(row.first_day or row.last_day for row in page),
        "has_sites": any(row.site for row in page),
        "has_capacities": any(row.capacity_kva is not None for row in page),
        # Before any is accepted, marking every row would tell nobody anything.
        "unaccepted": set(unaccepted_mpans(network) if network.accepted_supplies.exists() else ()),
    }


def list_file(network: Network, ending: str) -> FileResponse:
    """Download the list in a form that can be uploaded again."""
    if ending not in ("csv", "xlsx"):
        raise Http404
    table, name = as_table(listed_supplies(network)), f"MPANs of {network}.{ending}"
    name = name.replace("/", "-")
    if ending == "csv":
        return download(name, to_csv_file(table), CSV)
    return download(name, to_xlsx(table), XLSX)
