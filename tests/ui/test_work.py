from unittest.mock import MagicMock

from mxconsole.ui import work


def test_a_search_waits_for_a_reading_and_then_has_a_turn(monkeypatch):
    monkeypatch.setattr(work, "_TURN_SECONDS", 3600)
    way, waits = work.RightOfWay(), []
    way.urgent = MagicMock()
    for is_reading in (False, True, True):
        way.urgent.locked.return_value = is_reading
        way.give()
        waits.append(way.urgent.__enter__.call_count)
    assert waits == [0, 1, 1]
