"""Guesses how a desk's files are to be read, and remembers what the desk says instead."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from mxconsole.desk.console import store_path
from mxconsole.errors import InputError, not_one_of
from mxconsole.files.header import ANY_YEAR, Header, Top, likeliest_header, places_by_values
from mxconsole.files.layouts import TRADES, Layout
from mxconsole.files.order_events import Fills
from mxconsole.files.profiles import Mappings, Profile
from mxconsole.files.readers.catalogue import reader_of, single_source
from mxconsole.files.readers.fix.drop_copy import HEADER
from mxconsole.files.recogniser import LAYOUTS_OF, Recogniser, hint_in, role_by_name, unused_signatures
from mxconsole.files.roles import tables_in
from mxconsole.files.settings import read_store, update_store
from mxconsole.files.sources import Source, data_files, file_source
from mxconsole.files.text import code_page_named
from mxconsole.files.vocabulary import MEANINGS, code_of, is_known, known_value, sides_of
from mxconsole.language import _
from mxconsole.market.spellings import parse_zone, simplified
from mxconsole.market.symbols import parse_instrument

CODED_COLUMNS = ("side", "type", "action")
DAY_LAYOUTS = tuple(layout for layouts in LAYOUTS_OF.values() for layout in layouts)
_MOST_CODES = 12


@dataclass(frozen=True)
class Survey:
    """One file's first rows. A log that names its own fields has none."""

    source: Source
    top: Top
    mappings: Mappings
    guessed_layout: Layout | None = None

    @property
    def name(self) -> str:
        return Path(self.source.name).name

    def header(self, layout: Layout) -> Header:
        if not self.top:
            return Header(0, ",", list(HEADER), {}, Profile.stored_in(self.mappings, layout.signature(HEADER)))
        return likeliest_header(self.source, layout, self.mappings, self.top)

    def rows(self, layout: Layout) -> list[list[str]]:
        header = self.header(layout)
        return self.top.get(header.separator, [])[header.row_index + 1 :]

    def guess(self, layout: Layout) -> Profile:
        header = self.header(layout)
        return replace(header.profile, columns={name: header.cells[n] for name, n in header.places.items() if n >= 0})

    def suggested_places(self, layout: Layout) -> dict[str, int]:
        """For a person to confirm: by the headings and, for a needed column that none names, by the values."""
        header = self.header(layout)
        return places_by_values(layout.required, self.rows(layout), len(header.cells), header.places)

    def codes(self, layout: Layout, column: str, heading: str) -> dict[str, str]:
        """Each code under that heading, with its meaning if that is known."""
        header = self.header(layout)
        place, told = header.cells.index(heading), header.profile.codes.get(column, {})
        texts = {row[place] for row in self.rows(layout) if place < len(row) and row[place]}
        with suppress(InputError):
            texts |= reader_of(self.source).values(self.source, header, place)
        known = {code_of(text): known_value(column, text) for text in texts if is_known(column, text)}
        known = sides_of(texts, heading, told) if column == "side" else known | told
        unknown_first = sorted(texts, key=lambda text: (code_of(text) in known, text))
        return {text: known.get(code_of(text), "") for text in sorted(unknown_first[:_MOST_CODES])}


def survey(path: Path, layout: Layout | None = None) -> list[Survey]:
    """Each of a day's files or sheets, with what it seems to hold; or one file that is known to be of that layout."""
    mappings = read_store(store_path("mappings"))
    if layout:
        source = single_source(path)
        return [Survey(source, reader_of(source).top(source), mappings, layout)]
    recogniser, found = Recogniser(mappings), []
    tables = tables_in([file_source(file) for file in (data_files(path) if path.is_dir() else [path])])
    for source in tables:
        role = role_by_name(source) or recogniser.by_columns(source)
        if role is None and not recogniser.is_unused(source):
            role = hint_in(source)
        layout = recogniser.layout_for(source, role) if role else TRADES if len(tables) == 1 else None
        if any(any(map(any, rows)) for rows in recogniser.top(source).values()) or reader_of(source).is_always_a_tape:
            found.append(Survey(source, recogniser.top(source), mappings, layout))
    return found


def remember(choices: Sequence[tuple[Survey, Layout | None, Profile]]) -> None:
    """From now on, any file with such a header is read this way, by the window and by commands."""
    changes: dict[str, object] = {}
    for file, layout, profile in choices:
        if layout is None:
            changes[unused_signatures(file.source)[0]] = {"unused": "yes"}
        else:
            changes |= {each: {} for each in unused_signatures(file.source) if file.mappings.get(each)}
            cells = file.header(layout).cells
            try:
                changes[layout.signature(cells)] = _checked(file, layout, profile).as_stored()
            except InputError as error:
                raise file.source.problem(str(error)) from None
            for other in DAY_LAYOUTS if layout in DAY_LAYOUTS else ():
                if other.signature(cells) in file.mappings and {layout.name, other.name} != {"trades", "orders"}:
                    changes.setdefault(other.signature(cells), {})
    update_store(store_path("mappings"), changes)


def _checked(file: Survey, layout: Layout, profile: Profile) -> Profile:
    header = file.header(layout)
    known = [simplified(heading) for heading in header.cells]
    for column, heading in profile.columns.items():
        if column not in layout.columns:
            raise not_one_of(column, layout.columns)
        if known.count(simplified(heading)) != 1:
            raise InputError(_("Exactly one column must be headed “{text}”.").format(text=heading))
    given = {*profile.columns, *(["symbol"] if header.symbol or profile.symbols.get(file.name) else [])}
    if file.top and (missing := [column for column in layout.required if column not in given]):
        raise InputError(_("Choose a column for: {names}.").format(names=", ".join(missing)))
    if len(set(map(simplified, profile.columns.values()))) < len(profile.columns):
        raise InputError(_("A column can be used only once."))
    if unknown := [column for column in profile.codes if column not in CODED_COLUMNS]:
        raise not_one_of(unknown[0], CODED_COLUMNS)
    if profile.fills and profile.fills not in tuple(Fills):
        raise not_one_of(profile.fills, Fills)
    for symbol in profile.symbols.values():
        parse_instrument(symbol, ANY_YEAR)
    return replace(
        profile,
        zone=profile.zone and parse_zone(profile.zone).key,
        encoding=profile.encoding and code_page_named(profile.encoding),
        codes={
            column: {
                code_of(code): known_value(column, meaning, list(MEANINGS[column])) for code, meaning in codes.items()
            }
            for column, codes in profile.codes.items()
            if codes
        },
    )


def map_file(file: Survey, layout: Layout, told: Profile, symbol: str = "") -> Profile:
    """Remember a profile for a file's header. What is recognised, or was said before, need not be said."""
    guess, taken = file.guess(layout), set(map(simplified, told.columns.values()))
    profile = Profile(
        columns={name: heading for name, heading in guess.columns.items() if simplified(heading) not in taken}
        | told.columns,
        zone=told.zone or guess.zone,
        encoding=told.encoding or guess.encoding,
        fills=told.fills or guess.fills,
        codes=guess.codes | {name: guess.codes.get(name, {}) | codes for name, codes in told.codes.items()},
        symbols=guess.symbols | ({file.name: symbol} if symbol else {}),
    )
    remember([(file, layout, profile)])
    return profile
