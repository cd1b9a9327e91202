"""Days of a few rows, for the tests of what is published."""

from tests.support import write_day


def quiet_week():
    """Four days on which only CGBH12 trades, so that CGBM12 builds each day on its own previous settlement."""
    days = []
    for name in ("2012-02-27", "2012-02-28", "2012-02-29", "2012-03-01"):
        previous = ("", "") if days else ("133.20", "132.20")
        contracts = "symbol,previous_settlement,open_interest\nCGBH12,{},900\nCGBM12,{},100".format(*previous)
        trades = f"time,symbol,price,quantity\n{name} 14:59:30,CGBH12,133.20,20"
        days.append(write_day(f"day-{name}", trades=trades, contracts=contracts))
    return days


def marked_close():
    """X sweeps the close of CGBH12 upward, which raises an alert."""
    rows = [f"14:{minute}:00,CGBH12,133.20,5,A,B,buy" for minute in range(10, 40)]
    rows += ["14:59:01,CGBH12,133.20,9,A,B,sell", *(f"14:59:5{n},CGBH12,133.2{n},40,X,S{n},buy" for n in range(5))]
    header = "time,symbol,price,quantity,buyer,seller,aggressor"
    return write_day("marked", trades="\n".join([header, *(f"2012-02-27 {row}" for row in rows)]))


def add_order_log(day):
    """Gives a day of the quiet week one resting bid."""
    order = f"{day.name.removeprefix('day-')} 14:59:00,1,CGBH12,buy,133.19,5"
    return write_day(day, orders=f"time,order_id,symbol,side,price,quantity\n{order}")
