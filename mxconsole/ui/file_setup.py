"""The dialog in which a desk says, once, how its own files are to be read."""

from pathlib import Path

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QGridLayout, QTableWidget, QTableWidgetItem, QWidget

from mxconsole.desk.mappings import CODED_COLUMNS, DAY_LAYOUTS, Survey, remember, survey
from mxconsole.files.convert.order_events import Fills
from mxconsole.files.layouts import LAYOUTS, Layout
from mxconsole.files.profile import Profile
from mxconsole.files.propose.codes import MEANINGS
from mxconsole.files.propose.zones import has_an_unclear_zone
from mxconsole.language import _
from mxconsole.market.times import ZONES
from mxconsole.ui.dialogs import Dialog
from mxconsole.ui.widgets import STRETCH, Choice, Message, column, holding, line_edit, row, scrolling, tabs, text_label
from mxconsole.wording.files import name_of

_PREVIEW_ROWS, _CODES_ACROSS = 20, 4
_CODE_PAGES = ("cp1252", "cp850", "mac-roman", "iso8859-15", "cp1250", "cp1251", "shift_jis", "gbk", "big5")


class FilePage(QWidget):
    """A preview, with a choice above each column."""

    def __init__(self, file: Survey) -> None:
        super().__init__()
        self.file = file
        self.kind = Choice(
            _("This file holds"),
            [("", _("Nothing to read")), *((each.name, name_of(each.name)) for each in DAY_LAYOUTS)],
        )
        if file.guessed_layout and file.guessed_layout not in DAY_LAYOUTS:
            self.kind.offer([(file.guessed_layout.name, name_of(file.guessed_layout.name))])
        self.kind.choose(file.guessed_layout.name if file.guessed_layout else "")
        self.zone = Choice(
            _("Time zone"),
            [("", _("Montréal, or as stated")), (ZONES[0], "Montréal"), *((zone, zone) for zone in ZONES[1:])],
        )
        self.encoding = Choice(_("Code page"), [("", _("Automatic")), *((name, name) for name in _CODE_PAGES)])
        self.fills = Choice(
            _("A fill's quantity is"), [("", _("Automatic")), *((each, name_of(each)) for each in Fills)]
        )
        self.symbol = line_edit(_("Contract"), _("if no column has it"), 150)
        self.preview = QTableWidget()
        self.preview.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.preview.setTabKeyNavigation(False)
        self.preview.setAccessibleName(_("Preview"))
        self.preview.verticalHeader().hide()
        self.columns: list[Choice] = []
        self.codes: dict[tuple[str, str], Choice] = {}
        self._codes_page, self._needed = scrolling(QWidget()), Message()
        self._fills_label = text_label(_("A fill's quantity is"))
        named = (
            part
            for each in (self.kind, self.zone, self.encoding, self.symbol)
            for part in (text_label(each.accessibleName()), each)
        )
        self.setLayout(
            column(
                row(*named, STRETCH),
                (self.preview, 3),
                self._needed,
                (self._codes_page, 1),
                row(self._fills_label, self.fills, STRETCH),
                margin=6,
            )
        )
        self.kind.currentIndexChanged.connect(self._show_file)
        self.zone.currentIndexChanged.connect(self._say_what_is_needed)
        self._show_file()

    @property
    def chosen_layout(self) -> Layout | None:
        return LAYOUTS.get(self.kind.key)

    @property
    def is_complete(self) -> bool:
        return not self._needed.text()

    def _show_file(self) -> None:
        layout = self.chosen_layout or LAYOUTS["trades"]
        header, rows, guess = self.file.header(layout), self.file.rows(layout)[:_PREVIEW_ROWS], self.file.guess(layout)
        for choice, key in ((self.zone, guess.zone), (self.encoding, guess.encoding), (self.fills, guess.fills)):
            if choice.findData(key) < 0:
                choice.addItem(key, key)
            choice.choose(key)
        self.symbol.setText(guess.symbols.get(self.file.name, ""))
        self.symbol.setPlaceholderText(header.symbol or _("if no column has it"))
        self.preview.clear()
        self.preview.setRowCount(1 + len(rows))
        self.preview.setColumnCount(len(header.cells))
        self.preview.setHorizontalHeaderLabels([cell[:40] for cell in header.cells])
        for place, cells in enumerate(rows, 1):
            for index, text in enumerate(cells[: len(header.cells)]):
                self.preview.setItem(place, index, QTableWidgetItem(text[:40]))
        self.preview.resizeColumnsToContents()
        options = [("", "–"), *((name, name_of(name) + " *" * (name in layout.required)) for name in layout.columns)]
        self.columns = [Choice(cell, options) for cell in header.cells] if self.chosen_layout and self.file.top else []
        self.preview.setRowHidden(0, not self.columns)
        before: QWidget = self.symbol
        places = self.file.suggested_places(layout)
        for index, choice in enumerate(self.columns):
            choice.choose(next((name for name, place in places.items() if place == index), ""))
            choice.currentIndexChanged.connect(lambda _index, chosen=choice: self._column_chosen(chosen))
            self.preview.setCellWidget(0, index, choice)
            self.preview.setColumnWidth(index, max(self.preview.columnWidth(index), 130))
            self.setTabOrder(before, before := choice)
        self.codes = {}
        self._show_codes()

    def _column_chosen(self, chosen: Choice) -> None:
        for other in self.columns:
            if other is not chosen and chosen.key and other.key == chosen.key:
                other.choose("")
        self._show_codes()

    def _headings(self) -> dict[str, str]:
        return {choice.key: choice.accessibleName() for choice in self.columns if choice.key}

    def _show_codes(self) -> None:
        layout, headings, grid = self.chosen_layout, self._headings(), QGridLayout()
        earlier, self.codes = {key: choice.key for key, choice in self.codes.items()}, {}
        for name in filter(headings.__contains__, CODED_COLUMNS) if layout else ():
            assert layout is not None
            for code, meaning in self.file.codes(layout, name, headings[name]).items():
                said = _("{heading} “{code}” means").format(heading=headings[name][:20], code=code[:20])
                choice = Choice(said, [("", "?"), *((each, name_of(each)) for each in MEANINGS[name])])
                choice.choose(earlier.get((name, code)) or meaning)
                choice.currentIndexChanged.connect(self._say_what_is_needed)
                line, place = divmod(len(self.codes), _CODES_ACROSS)
                grid.addLayout(row(STRETCH, text_label(said), choice), line, place)
                self.codes[name, code] = choice
        self._codes_page.setWidget(holding(column(row(grid, STRETCH), STRETCH)))
        self._codes_page.setVisible(bool(self.codes))
        for widget in (self._fills_label, self.fills):
            widget.setVisible("action" in headings and "order_id" in headings)
        self._say_what_is_needed()

    def _say_what_is_needed(self) -> None:
        layout = self.chosen_layout
        required = layout.required if layout and self.columns else ()
        has_symbol = layout and (self.file.header(layout).symbol or self.symbol.text())
        needed = [
            name_of(name) for name in required if name not in self._headings() and not (name == "symbol" and has_symbol)
        ]
        if not self.zone.key and has_an_unclear_zone(self._headings().get("time", "")):
            needed.append(self.zone.accessibleName())
        needed += [choice.accessibleName() + "…" for choice in self.codes.values() if not choice.key]
        self._needed.say(_("Still to choose: {names}").format(names=", ".join(needed)) if needed else "")

    def profile(self) -> Profile:
        earlier = self.file.guess(self.chosen_layout) if self.chosen_layout else Profile()
        codes = {name: dict(known) for name, known in earlier.codes.items()}
        for (name, code), choice in self.codes.items():
            if choice.key:
                codes.setdefault(name, {})[code] = choice.key
        symbols = earlier.symbols | {self.file.name: self.symbol.text().strip()}
        return Profile(
            columns=self._headings(),
            zone=self.zone.key,
            encoding=self.encoding.key,
            fills=self.fills.key,
            codes=codes,
            symbols={name: symbol for name, symbol in symbols.items() if symbol},
        )


class SetupDialog(Dialog):
    def __init__(self, parent: QWidget, path: Path, why: str = "", layout: Layout | None = None) -> None:
        self.pages = [FilePage(file) for file in survey(path, layout)]
        self.tabs = tabs(*((page.file.name[-40:].replace("&", "&&"), page) for page in self.pages))
        self.tabs.setCurrentIndex(next((n for n, page in enumerate(self.pages) if not page.is_complete), 0))
        advice = _("Check what each file and each column holds (* is needed). This is remembered for files like these.")
        said = Message("muted")
        super().__init__(
            parent,
            _("How to read these files"),
            text_label(advice, wrap=True),
            said,
            (self.tabs, 1),
            verb=_("Remember and read"),
        )
        said.say(why.replace(f"{path}/", ""), lines=2)
        self.resize(QSize(1150, 560).boundedTo(self.screen().availableSize()))

    def apply(self) -> None:
        remember([(page.file, page.chosen_layout, page.profile()) for page in self.pages])
