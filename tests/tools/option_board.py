"""A synthetic day with a large board of options, priced by the model."""

from pathlib import Path

DATE = "2012-02-29"
# The options' root, their future's, its price, the strikes' step, the volatility, and the months.
BOARDS = (
    ("OBX", "BAX", 98.7, 0.125, "0.5%", [code + year for year in ("12", "13", "14") for code in "HMUZ"]),
    ("OGB", "CGB", 132.5, 0.25, "6%", ("M12", "U12", "Z12", "H13")),
)  # fmt: skip


def write_option_board(folder, series=4000):
    strikes = series // sum(2 * len(board[-1]) for board in BOARDS)
    contracts = ["symbol,previous_settlement,open_interest,volatility"]
    trades = ["time,symbol,price,quantity"]
    for root, future, price, step, volatility, months in BOARDS:
        for place, month in enumerate(months):
            contracts.append(f"{future}{month},{price},{90_000 // (place + 1)},")
            trades.append(f"{DATE} 14:59:30,{future}{month},{price + 0.01:.2f},100")
            for n in range(strikes):
                strike = (round(price / step) + n - strikes // 2) * step
                contracts += [f"{root}{month}{right}{strike:.3f},,{n % 7 * 50},{volatility}" for right in "CP"]
    Path(folder).mkdir(parents=True, exist_ok=True)
    for name, lines in (("contracts", contracts), ("trades", trades)):
        (Path(folder) / f"{name}.csv").write_text("\n".join(lines) + "\n")
    return Path(folder)
