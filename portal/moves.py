"""Where each released module and name now lives. `portal.import_hook` serves the old paths.

A key is the path as it was released, and its value is today's. A package takes its modules with it
and a module its names, unless they have rows of their own. Names are written `module:name`.
"""

from collections.abc import Callable
from typing import Any

MOVES = {
    "portal.admin.jobs:MOST_ON_HOME": "portal.admin.jobs:MAX_ON_HOME",
    "portal.demo.mailbox:MOST_SHOWN": "portal.demo.mailbox:MAX_SHOWN",
    "portal.documents:MOST_MEGABYTES": "portal.documents:MAX_MEGABYTES",
    "portal.formatting:labelled": "tariffs.labels:labelled",
    "portal.formatting:labelled_name": "tariffs.labels:labelled_name",
    "portal.jobs.runner:MOST_ATTEMPTS": "portal.jobs.runner:MAX_ATTEMPTS",
    "portal.locks:wait_for_turn": "portal.locks:advisory_lock",
    "portal.tables.headers:MOST_TITLE_ROWS": "portal.tables.headers:MAX_TITLE_ROWS",
    "portal.tables.problems:MOST_PROBLEMS": "portal.tables.problems:MAX_PROBLEMS",
    "portal.tables.reader:MOST_ROWS": "portal.tables.reader:MAX_ROWS",
    "portal.tables.reader:MOST_UNPACKED_WORKBOOK_BYTES": (
        "portal.tables.reader:MAX_UNPACKED_WORKBOOK_BYTES"
    ),
    "portal.tables.reader:MOST_WORKBOOK_BYTES": "portal.tables.reader:MAX_WORKBOOK_BYTES",
    "portal.tables.reader:MOST_WORKBOOK_SECONDS": "portal.tables.reader:MAX_WORKBOOK_SECONDS",
    "portal.tables.sources:MOST_BYTES": "portal.tables.sources:MAX_BYTES",
    "portal.tables.sources:MOST_MEMBERS": "portal.tables.sources:MAX_MEMBERS",
    "portal.tables.sources:MOST_UNPACKED_BYTES": "portal.tables.sources:MAX_UNPACKED_BYTES",
    "portal.tables.workbook_process:MOST_MEMORY_BYTES": (
        "portal.tables.workbook_process:MAX_MEMORY_BYTES"
    ),
    "rebates.alternatives.admin": "rebates.web.staff.alternatives",
    "rebates.alternatives.choosing": "rebates.web.staff.alternatives.choices",
    "rebates.alternatives.elections:describe_days": "rebates.networks.describing:describe_days",
    "rebates.alternatives.forms": "rebates.web.staff.alternatives.forms",
    "rebates.alternatives.pages": "rebates.web.staff.alternatives.pages",
    "rebates.alternatives.reports": "rebates.web.staff.alternatives.page_figures",
    "rebates.alternatives.reports:ILLUSTRATIVE": "tariffs.labels:NOTICE",
    "rebates.alternatives.reports:Report": (
        "rebates.web.staff.alternatives.page_figures:PageFigures"
    ),
    "rebates.alternatives.typed_rows": "rebates.web.staff.alternatives.rows_field",
    "rebates.alternatives.typed_rows:MOST_ROWS": (
        "rebates.web.staff.alternatives.rows_field:MAX_ROWS"
    ),
    "rebates.alternatives.worksheets:DATE_PARTS": (
        "rebates.web.staff.alternatives.worksheets:DATE_PARTS"
    ),
    "rebates.alternatives.worksheets:save_worksheet": (
        "rebates.web.staff.alternatives.worksheets:save_worksheet"
    ),
    "rebates.alternatives.worksheets:saved_answers": (
        "rebates.web.staff.alternatives.worksheets:saved_answers"
    ),
    "rebates.api": "rebates.web.api",
    "rebates.claims.admin": "rebates.web.staff.review",
    "rebates.claims.admin.queue:Pile": "rebates.web.staff.review.queue:Queue",
    "rebates.claims.admin.review": "rebates.web.staff.review.screen",
    "rebates.claims.admin.review:EXAMPLES": "rebates.web.staff.review.assessment:EXAMPLES",
    "rebates.claims.admin.review:STEPS": "rebates.web.staff.review.screen:ACTIONS",
    "rebates.claims.admin.review:Step": "rebates.web.staff.review.screen:ReviewAction",
    "rebates.claims.annual:MOST_NAMED": "rebates.claims.annual:MAX_NAMED",
    "rebates.claims.annual:MOST_REMINDERS": "rebates.claims.annual:MAX_REMINDERS",
    "rebates.claims.annual:agree_frequency": "rebates.review.frequency:agree_frequency",
    "rebates.claims.approval": "rebates.review.approval",
    "rebates.claims.approval:causes_of_change": "rebates.review.statements:causes_of_change",
    "rebates.claims.bulk": "rebates.review.bulk",
    "rebates.claims.calculation:CLAIMS_A_JOB": (
        "rebates.claims.calculation.recalculation:CLAIMS_A_JOB"
    ),
    "rebates.claims.calculation:Result": "rebates.claims.calculation.figures:Result",
    "rebates.claims.calculation:calculate_claims": (
        "rebates.claims.calculation.recalculation:calculate_claims"
    ),
    "rebates.claims.calculation:on_inputs_changed": (
        "rebates.claims.calculation.recalculation:on_inputs_changed"
    ),
    "rebates.claims.calculation:on_values_published": (
        "rebates.claims.calculation.recalculation:on_values_published"
    ),
    "rebates.claims.calculation:queue_calculations": (
        "rebates.claims.calculation.recalculation:queue_calculations"
    ),
    "rebates.claims.calculation:request_calculation": (
        "rebates.claims.calculation.recalculation:request_calculation"
    ),
    "rebates.claims.checks": "rebates.review.checks",
    "rebates.claims.conversation:assign_claim": "rebates.review.assignment:assign_claim",
    "rebates.claims.disclosure": "rebates.claims.operator_view",
    "rebates.claims.documents": "rebates.claims.statements.documents",
    "rebates.claims.documents:MOST_CUSTOMERS_IN_PDF": (
        "rebates.claims.statements.documents:MAX_CUSTOMERS_IN_PDF"
    ),
    "rebates.claims.explanation": "rebates.claims.statements.explanation",
    "rebates.claims.findings": "rebates.review.findings",
    "rebates.claims.findings:LEAST_USE_OF_CAPACITY": "rebates.review.findings:MIN_USE_OF_CAPACITY",
    "rebates.claims.findings:illustrative": "rebates.review.findings:rests_on_estimate",
    "rebates.claims.gathering": "rebates.claims.calculation.load_inputs",
    "rebates.claims.gathering:Gathered": "rebates.claims.calculation.load_inputs:LoadedInputs",
    "rebates.claims.gathering:gather": "rebates.claims.calculation.load_inputs:load_inputs",
    "rebates.claims.gathering:no_values": "rebates.claims.calculation.year_plan:no_values",
    "rebates.claims.gathering:not_ended": "rebates.claims.calculation.year_plan:not_ended",
    "rebates.claims.gathering:period_ends": "rebates.claims.calculation.year_plan:period_ends",
    "rebates.claims.gathering:records_of": (
        "rebates.claims.calculation.load_inputs:prefetch_records"
    ),
    "rebates.claims.inputs": "rebates.claims.calculation.inputs",
    "rebates.claims.spans": "rebates.claims.paid_days",
    "rebates.claims.spans:take_days": "rebates.claims.paid_days:reserve_paid_days",
    "rebates.claims.spreadsheet": "rebates.claims.statements.spreadsheet",
    "rebates.claims.transfers": "rebates.review.transfers",
    "rebates.claims.trial": "rebates.claims.calculation.dry_run",
    "rebates.claims.trial:ILLUSTRATIVE": "tariffs.labels:DEMO_REASON",
    "rebates.claims.trial:Trial": "rebates.claims.calculation.dry_run:DryRun",
    "rebates.claims.unanswered": "rebates.review.unanswered",
    "rebates.claims.unusual": "rebates.review.flags",
    "rebates.claims.unusual:sharing_an_mpan_with_a_statement": (
        "rebates.review.facts:sharing_an_mpan_with_a_statement"
    ),
    "rebates.claims.unusual:what_is_unusual": "rebates.review.flags:flags_for",
    "rebates.claims.urls": "rebates.web.common.statement_urls",
    "rebates.claims.verification": "rebates.auditing.verification",
    "rebates.claims.views": "rebates.web.common.statements",
    "rebates.claims.workflow:ask_for_more": "rebates.review.decisions:ask_for_more",
    "rebates.claims.workflow:move": "rebates.claims.workflow:set_status",
    "rebates.claims.workflow:reject_claim": "rebates.review.decisions:reject_claim",
    "rebates.demo.steps": "rebates.demo.actions",
    "rebates.management.commands.calculate:TOPICS": "rebates.management.answers:TOPICS",
    "rebates.management.commands.calculate:USUAL_ANSWERS": (
        "rebates.management.answers:USUAL_ANSWERS"
    ),
    "rebates.metering.data": "rebates.metering.parsed_file",
    "rebates.metering.precedence:weakest_first": "rebates.metering.precedence:in_precedence_order",
    "rebates.metering.readers:Part": "portal.moves:ReadPart",
    "rebates.metering.readers.bills:ALIASES": "portal.moves:BILL_HEADINGS",
    "rebates.metering.readers.bills:MOST_BILLS": "rebates.metering.readers.bills:MAX_BILLS",
    "rebates.metering.readers.collector:MOST_HALF_HOURS": (
        "rebates.metering.readers.collector:MAX_HALF_HOURS"
    ),
    "rebates.metering.readers.daily:DATE_HEADINGS": (
        "rebates.metering.readers.column_roles:DATE_HEADINGS"
    ),
    "rebates.metering.readers.day_columns:FEWEST_LABELS": (
        "rebates.metering.readers.day_columns:MIN_LABELS"
    ),
    "rebates.metering.readers.identity:LABEL_HEADING": (
        "rebates.metering.readers.column_roles:LABEL_HEADING"
    ),
    "rebates.metering.readers.identity:MPAN_HEADING": (
        "rebates.metering.readers.column_roles:MPAN_HEADING"
    ),
    "rebates.metering.readers.identity:ZONE_HEADING": (
        "rebates.metering.readers.column_roles:ZONE_HEADING"
    ),
    "rebates.metering.readers.parsing:MOST_REMEMBERED": (
        "rebates.metering.readers.parsing:MAX_REMEMBERED"
    ),
    "rebates.metering.readers.parsing:MOST_REPORTS_OF_A_CELL": (
        "rebates.metering.readers.parsing:MAX_REPORTS_OF_A_CELL"
    ),
    "rebates.metering.readers.plain": "rebates.metering.readers.fast_csv",
    "rebates.metering.readers.session": "rebates.metering.readers.read_context",
    "rebates.metering.readers.session:Session": "rebates.metering.readers.read_context:ReadContext",
    "rebates.metering.readers.stamp_columns:NOT_TEMPORAL": (
        "rebates.metering.readers.column_roles:NOT_OF_USAGE"
    ),
    "rebates.metering.readers.stamp_columns:NOT_VALUE": (
        "rebates.metering.readers.column_roles:NOT_VALUE"
    ),
    "rebates.metering.readers.stamp_columns:VALUE": (
        "rebates.metering.readers.column_roles:VALUE_HEADING"
    ),
    "rebates.metering.readers.stamped:MOST_PERIODS": "rebates.metering.readers.stamped:MAX_PERIODS",
    "rebates.metering.readers.wording": "rebates.metering.readers.heading_meanings",
    "rebates.metering.urls": "rebates.web.common.usage_urls",
    "rebates.metering.views": "rebates.web.common.usage",
    "rebates.networks.admin": "rebates.web.staff.networks",
    "rebates.networks.admin.forms:MOST_DAYS_AHEAD": (
        "rebates.web.staff.networks.forms:MAX_DAYS_AHEAD"
    ),
    "rebates.networks.admin.papers": "rebates.web.staff.networks.evidence",
    "rebates.networks.admin.papers:history": "rebates.web.staff.networks.evidence:network_history",
    "rebates.networks.admin.papers:reads_papers": (
        "rebates.web.staff.networks.evidence:can_read_evidence"
    ),
    "rebates.networks.amendments": "rebates.networks.list_rows",
    "rebates.networks.details": "rebates.networks.services",
    "rebates.networks.details:lock": "rebates.networks.services:lock_network",
    "rebates.networks.lists.columns:MOST_ROWS": "rebates.networks.lists.columns:MAX_ROWS",
    "rebates.networks.lists.columns:NO_HEADINGS": "rebates.networks.lists.header_row:NO_HEADINGS",
    "rebates.networks.lists.naming:Namer": "rebates.networks.lists.naming:TariffResolver",
    "rebates.networks.lists.reading:MOST_MPANS": "rebates.networks.lists.reading:MAX_MPANS",
    "rebates.networks.lists.reading:MOST_QUESTIONS_AT_ONCE": (
        "rebates.networks.lists.reading:MAX_QUESTIONS_AT_ONCE"
    ),
    "rebates.networks.lists.rows:LONGEST_SITE": "rebates.networks.lists.values:MAX_SITE_LENGTH",
    "rebates.networks.lists.rows:MOST_KVA": "rebates.networks.lists.rows:MAX_KVA",
    "rebates.networks.lists.rows:UNIT": "rebates.networks.lists.unused:UNIT",
    "rebates.networks.registration:AT_ONCE": "portal.bulk:VALUES_AT_ONCE",
    "rebates.networks.search:MOST_WORDS": "rebates.networks.search:MAX_WORDS",
    "rebates.operators.admin": "rebates.web.staff.operators",
    "rebates.pages": "rebates.web.operator",
    "rebates.pages.overview:MOST_OF_A_KIND": "rebates.web.operator.overview:MAX_OF_A_KIND",
    "rebates.pages.overview:Step": "rebates.web.operator.overview:NextStep",
    "rebates.pages.views.home:MOST_WITHOUT_SEARCH": (
        "rebates.web.operator.views.home:MAX_WITHOUT_SEARCH"
    ),
    "rebates.pages.views.new_network:ANSWERS": "rebates.web.operator.new_network:SESSION_KEY",
    "rebates.pages.years:MOST_HELD_SHOWN": "rebates.web.operator.years:MAX_HELD_SHOWN",
    "rebates.payments.admin": "rebates.web.staff.payments",
    "rebates.payments.admin.runs:MOST_EVENTS": "rebates.web.staff.payments.runs:MAX_EVENTS",
    "rebates.payments.admin.steps": "rebates.web.staff.payments.run_pages",
    "rebates.payments.reconciliation": "rebates.auditing.reconciliation",
    "rebates.payments.reconciliation:RECORD_HEADINGS": (
        "rebates.auditing.claim_record:RECORD_HEADINGS"
    ),
    "rebates.payments.reconciliation:claim_payments": (
        "rebates.auditing.claim_record:claim_payments"
    ),
    "rebates.payments.remittances:MOST_LINES": "rebates.payments.remittances:MAX_LINES",
    "rebates.payments.report:Report": "rebates.payments.report:AnnualReport",
    "rebates.payments.report_files:MOST_IN_PDF": "rebates.payments.report_files:MAX_IN_PDF",
    "rebates.payments.runs:move": "rebates.payments.runs:set_status",
    "rebates.payments.runs:take_run": "rebates.payments.runs:lock_run",
    "rebates.payments.urls": "rebates.web.operator.payments_urls",
    "rebates.payments.views": "rebates.web.operator.views.payments",
    "rebates.public": "rebates.web.public",
    "rebates.public.estimate_views:ANSWERS": "rebates.web.public.journey:SESSION_KEY",
    "rebates.public.estimating:MOST_CUSTOMERS": "rebates.web.public.estimating:MAX_CUSTOMERS",
    "rebates.public.journey:Step": "rebates.web.public.journey:EstimatePage",
    "rebates.public.views": "rebates.web.public.tables",
    "rebates.public.views:scheme": "rebates.web.public.views:scheme",
    "rebates.record": "rebates.auditing.claim_record",
    "rebates.uploads.admin": "rebates.web.staff.uploads",
    "rebates.uploads.contents:MOST_FILES_SHOWN": "rebates.uploads.usage_contents:MAX_FILES_SHOWN",
    "rebates.uploads.contents:problems_in": "portal.tables.problems:problems_in",
    "rebates.uploads.forms": "rebates.web.common.upload_forms",
    "rebates.uploads.forms:MOST_RADIOS": "rebates.web.common.upload_forms:MAX_RADIOS",
    "rebates.uploads.forms:SeveralFilesInput": "portal.forms:SeveralFilesInput",
    "rebates.uploads.pages": "rebates.web.common.uploads",
    "rebates.uploads.pages:ROWS_A_PAGE": "rebates.web.common.mpan_list:ROWS_A_PAGE",
    "rebates.uploads.pages:list_context": "rebates.web.common.mpan_list:list_context",
    "rebates.uploads.pages:list_file": "rebates.web.common.mpan_list:list_file",
    "rebates.uploads.reports": "rebates.uploads.previews",
    "rebates.uploads.reports:Report": "rebates.uploads.previews:Preview",
    "rebates.uploads.row_form": "rebates.web.operator.forms.mpan_row",
    "rebates.uploads.services:MOST_BYTES_AT_ONCE": "rebates.uploads.services:MAX_BYTES_AT_ONCE",
    "rebates.uploads.services:MOST_FILES": "rebates.uploads.services:MAX_FILES",
    "rebates.uploads.services:MOST_LIST_BYTES": "rebates.uploads.services:MAX_LIST_BYTES",
    "rebates.uploads.urls": "rebates.web.operator.upload_urls",
    "rebates.uploads.views": "rebates.web.operator.views.uploads",
    "rebates.uploads.views:delete_row": "rebates.web.operator.views.mpan_list:delete_row",
    "rebates.uploads.views:download_list": "rebates.web.operator.views.mpan_list:download_list",
    "rebates.uploads.views:edit_row": "rebates.web.operator.views.mpan_list:edit_row",
    "rebates.uploads.views:mpans": "rebates.web.operator.views.mpan_list:mpans",
    "rebates.urls": "rebates.web.urls",
    "tariffs.cdcm.reader:MOST_DIFFERENCES_LISTED": "tariffs.cdcm.reader:MAX_DIFFERENCES_LISTED",
    "tariffs.cdcm.reader:MOST_ROWS": "tariffs.cdcm.reader:MAX_ROWS",
    "tariffs.drafting:MOST_BYTES": "tariffs.drafting:MAX_BYTES",
    "tariffs.method.alternatives.steps": "tariffs.method.alternatives.working_lines",
    "tariffs.method.alternatives.steps:Step": (
        "tariffs.method.alternatives.working_lines:WorkingLine"
    ),
    "tariffs.method.halfhours:MOST_WH": "tariffs.method.halfhours:MAX_WH",
    "tariffs.reference:load_illustrative": "tariffs.reference:load_estimates",
    "tariffs.review:HOMES": "tariffs.method.catalogue:DOMESTIC",
    "tariffs.schedule.charges:FEWEST_TARIFFS": "tariffs.schedule.charges:MIN_TARIFFS",
}

# Released values that have no other home, because only released programs use them.
ReadPart = Callable[[], Any]
BILL_HEADINGS = {
    "mpan": ["MPAN", "MPAN core", "Core MPAN", "MSID", "Supply number"],
    "from": [
        "From",
        "From date",
        "Date from",
        "Start",
        "Start date",
        "Period from",
        "Period start",
        "Bill from",
        "Bill start",
        "First day",
    ],
    "to": [
        "To",
        "To date",
        "Date to",
        "End",
        "End date",
        "Period to",
        "Period end",
        "Bill to",
        "Bill end",
        "Last day",
    ],
    "period": ["Period", "Billing period", "Month", "Charging year", "Year"],
    **{
        band: [f"{band} kWh", f"kWh {band}", f"{band} units", f"{band} units kWh", band]
        for band in ("red", "amber", "green")
    },
    "amount": [
        f"{name} {note}"
        for name in (
            "Amount billed",
            "Billed amount",
            "Billed",
            "Total billed",
            "Net amount",
            "Amount",
            "DUoS charge",
        )
        for note in ("", "GBP", "pounds", "ex VAT", "excl VAT", "excluding VAT")
    ],
}
