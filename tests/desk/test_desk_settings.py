import pytest

from mxconsole.desk.console import Console
from mxconsole.desk.controls.policy import set_approval
from mxconsole.desk.entries.desk_settings import read_setting, save_setting
from mxconsole.desk.entries.history import explain
from mxconsole.errors import InputError


def test_the_latest_entry_of_a_name_wins(console):
    assert read_setting(console.record, "folders") == {}
    save_setting(console, "folders", {"exports": "old"})
    (entry,) = save_setting(console, "folders", {"exports": "new"})
    save_setting(console, "letterhead", {"lines": ["A desk"]})
    assert read_setting(console.record, "folders") == {"exports": "new"}
    assert "new" in dict(explain(console.record, entry).facts).values()
    assert save_setting(console, "folders", {"exports": "new"}) == []


def test_the_login_stands_in_for_an_official_only_while_no_control_is_on(console, clock):
    nameless = Console(console.record, clock=clock)
    (entry,) = save_setting(nameless, "folders", {"exports": "old"})
    assert entry.official == entry.login
    set_approval(console, True)
    with pytest.raises(InputError, match="official's name"):
        save_setting(nameless, "folders", {"exports": "new"})
