"""Tables in HTML and in Excel 2003's XML, which many systems export under the name `.xls`."""

from html.parser import HTMLParser

from portal.tables.cells import Cell

MAX_COLUMNS = 1000
MAX_SPANNED_ROWS = 65534
UNSEEN = ("style", "script", "comment", "documentproperties", "worksheetoptions", "excelworkbook")
Place = tuple[int, int]


class MarkupTable(HTMLParser):
    """Reads all the tables of a page as one grid. Text outside them makes rows of its own, since
    a title may give the unit or the MPAN.
    """

    def __init__(self, page: str) -> None:
        super().__init__()
        self.grid: list[list[Cell]] = []
        self.merged: list[tuple[Place, Place]] = []
        self.has_cells = False
        self._last_spanned_row: dict[int, int] = {}
        self._column = 0
        self._place: Place | None = None
        self._is_unseen = False
        self.feed(page)
        self.close()

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag = tag.rpartition(":")[2]
        if tag in ("tr", "row"):
            self.grid.append([])
            self._column, self._place = 0, None
        elif tag in ("td", "th", "cell") and self.grid:
            numbers = {
                name.rpartition(":")[2]: int(value[:6])
                for name, value in attrs
                if value and value.isdecimal()
            }
            self._open_cell(numbers)
        elif tag == "br":
            self.handle_data(" ")
        elif tag in UNSEEN:
            self._is_unseen = True

    def handle_endtag(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        if tag in ("td", "th", "cell", "tr", "table"):
            self._place = None
        elif tag in UNSEEN:
            self._is_unseen = False

    def handle_data(self, data: str) -> None:
        if self._is_unseen:
            return
        if self._place:
            row, column = self._place
            self.grid[row][column] = f"{self.grid[row][column]}{data}"
        elif data.strip():
            self.grid.append([data])

    def _open_cell(self, numbers: dict[str, int]) -> None:
        row, column = len(self.grid) - 1, max(self._column, numbers.get("index", 1) - 1)
        while self._last_spanned_row.get(column, -1) >= row:
            column += 1
        across = max(numbers.get("colspan", 1), numbers.get("mergeacross", 0) + 1)
        down = max(numbers.get("rowspan", 1), numbers.get("mergedown", 0) + 1)
        self._column = min(column + across, MAX_COLUMNS)
        self._place = (row, column) if column < MAX_COLUMNS else None
        self.grid[row] += [""] * (self._column - len(self.grid[row]))
        self.has_cells = True
        if self._place and across * down > 1:
            bottom = row + min(down, MAX_SPANNED_ROWS) - 1
            self.merged.append((self._place, (bottom, self._column - 1)))
            self._last_spanned_row |= dict.fromkeys(range(column, self._column), bottom)
