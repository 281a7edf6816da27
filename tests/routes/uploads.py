from tests.routes.page import NOBODY, OWNER, PAPERS, REVIEWER, admin, form, show

UPLOAD = admin("uploads_upload")

PAGES = [
    *form(OWNER, "uploads:detail", ".open_upload"),
    *show(NOBODY, "uploads:detail", ".staff_upload"),
    *show(OWNER, "uploads:file", ".upload", ".upload_file"),
    *show(PAPERS, UPLOAD + "changelist"),
    *form(REVIEWER, UPLOAD + "new", query="?kind=extract", is_personal=True),
    *show(PAPERS, UPLOAD + "change", ".open_upload"),
    *show(PAPERS, UPLOAD + "change", ".staff_upload"),
    *show(PAPERS, UPLOAD + "file", ".upload", ".upload_file"),
    *show(PAPERS, UPLOAD + "list differences", ".network"),
    *show(PAPERS, UPLOAD + "download_list", ".network", "csv"),
]
