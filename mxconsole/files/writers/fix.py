"""Writes settlement prices as FIX market data."""

from collections.abc import Iterable
from decimal import Decimal

from mxconsole.files.formats.fix.framing import SOH


def market_data(prices: Iterable[tuple[str, Decimal, str]], trade_date: str, sent: str) -> bytes:
    """Return one FIX 4.4 snapshot a line, for each symbol, price and remark."""
    lines = []
    for number, (symbol, price, remark) in enumerate(prices, 1):
        header = ["35=W", "49=MXCONSOLE", "56=CLEARING", f"34={number}", f"52={sent}"]
        entry = [f"55={symbol}", "268=1", "269=6", f"270={price:f}", f"272={trade_date}", f"58={remark}"]
        body = SOH.join([*header, *entry, ""])
        message = f"8=FIX.4.4{SOH}9={len(body)}{SOH}{body}".encode()
        lines.append(message + f"10={sum(message) % 256:03}{SOH}\n".encode())
    return b"".join(lines)
