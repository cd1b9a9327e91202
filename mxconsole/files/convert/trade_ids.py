"""Finds the trades that have an instrument and an id again, without going through a whole tape at each reading."""

import polars as pl

# Once so many rows have come since the index was made, it is made again.
_MOST_UNINDEXED = 200_000


def key_of(trades: pl.DataFrame) -> pl.Series:
    return trades["trade_id"].hash() ^ trades["symbol"].cast(pl.UInt64)


def has_an_id_twice(trades: pl.DataFrame) -> bool:
    """In a long tape, sorting tells this sooner than finding which ones would."""
    keys = key_of(trades).filter(trades["trade_id"].is_not_null()).sort()
    return (keys[1:] == keys[:-1]).any()


class IdIndex:
    """Of a tape in which no id comes twice: the keys of its first rows in order, each with its row's place."""

    def __init__(self) -> None:
        self._keys, self._places = pl.Series(dtype=pl.UInt64), pl.Series(dtype=pl.UInt32)
        self._rows = 0

    def keep(self, rows: int) -> None:
        """Only so many of the tape's first rows are still as they were."""
        self._rows = min(self._rows, rows)

    def catch_up(self, tape: pl.DataFrame) -> None:
        if len(tape) - self._rows > _MOST_UNINDEXED:
            keys = key_of(tape).rechunk()
            self._places, self._rows = keys.arg_sort(), len(tape)
            self._keys = keys.gather(self._places)

    def sharing_an_id(self, tape: pl.DataFrame, new: pl.DataFrame) -> pl.DataFrame:
        """The rows of the tape whose ids are among those of the new trades."""
        if tape.is_empty():
            return tape
        wanted, later = key_of(new).unique(), tape[self._rows :]
        found = later.filter(key_of(later).is_in(wanted.implode()))
        if self._rows:
            nearest = self._keys.search_sorted(wanted).clip(upper_bound=len(self._keys) - 1)
            places = self._places.gather(nearest).filter(self._keys.gather(nearest) == wanted)
            found = pl.concat([tape[places.filter(places < self._rows).sort()], found])
        return found.drop_nulls("trade_id")
