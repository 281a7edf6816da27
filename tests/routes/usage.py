from tests.routes.page import OWNER, PAPERS, REVIEWER, form, show

PAGES = [
    *show(OWNER | PAPERS, "metering:coverage files", ".network"),
    *show(OWNER | PAPERS, "metering:download", ".network", ".usage_file"),
    *show(PAPERS, "metering:download", ".network", ".staff_usage_file"),
    *form(OWNER | REVIEWER, "metering:withdraw", ".network", ".usage_file"),
    *form(REVIEWER, "metering:withdraw", ".network", ".staff_usage_file"),
]
