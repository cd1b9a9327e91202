"""Builds the screens that are only forms. They open at once, without waiting for the charts to load."""

from mxconsole.desk.forms.contracts import POSITIONS
from mxconsole.desk.forms.negotiated import BLOCK, RELATED_POSITION
from mxconsole.language import _
from mxconsole.ui.screens.base import Screen, Tabbed
from mxconsole.ui.screens.forms.view import FormView
from mxconsole.ui.session import Session


def negotiated_screen(session: Session) -> Screen:
    return Tabbed(session, *((_(form.title), FormView(session, form)) for form in (BLOCK, RELATED_POSITION)))


def positions_screen(session: Session) -> Screen:
    return FormView(session, POSITIONS)
