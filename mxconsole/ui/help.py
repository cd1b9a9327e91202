"""Shows the pages of the Help menu."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtWidgets import QWidget

from mxconsole.language import _
from mxconsole.market.spellings import folded
from mxconsole.ui import dialogs
from mxconsole.ui.screens.catalogue import Page
from mxconsole.ui.widgets import button
from mxconsole.version import __version__
from mxconsole.wording.glossary import GLOSSARY


def show_help(window: QWidget, page: Page, examples: Mapping[str, str]) -> None:
    general = _(
        "To change screen, press Ctrl with that screen's key. Ctrl+Tab changes tab, and Ctrl+C copies the selected "
        "rows."
    )
    notes = _("Ctrl+J shows or hides the notes on the rules: how they were read, and how old they are.")
    glossary = button(_("Glossary"), partial(show_glossary, window))
    dialogs.show_text(window, _(page.title), f"{_(page.help).format(**examples)}\n\n{general} {notes}", glossary)


def show_glossary(window: QWidget) -> None:
    terms = sorted(((_(term), _(meaning)) for term, meaning in GLOSSARY), key=lambda each: folded(each[0]))
    dialogs.show_text(window, _("Glossary"), "\n\n".join(f"{term}\n{meaning}" for term, meaning in terms))


def show_about(window: QWidget) -> None:
    about = _(
        "A console for market supervisors. It is not a product of the Bourse de Montréal, whose own text governs."
    )
    dialogs.show_text(window, f"mxconsole {__version__}", about)
