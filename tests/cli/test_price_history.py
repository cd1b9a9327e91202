from tests.support import SIGNED, run, run_json, write_day


def close(day, price):
    return write_day(day, trades=f"time,symbol,price,quantity\n{day} 14:59:10,CGBH27,{price},30")


def test_history_has_the_price_that_stands_with_its_override_and_its_amendment():
    for day, price in (("2026-12-07", "121.50"), ("2026-12-08", "121.60"), ("2026-12-09", "121.70")):
        close(day, price)
    run(f"settle 2026-12-07 --override CGBH27=121.52 --reason 'Thin close' {SIGNED}")
    run(f"publish 2026-12-07 {SIGNED}")
    run(f"settle 2026-12-08 --override CGBH27=121.62 --reason 'Tried' {SIGNED}")
    run(f"settle 2026-12-08 --withdraw CGBH27 --reason 'Not needed' {SIGNED}")
    run(f"publish 2026-12-08 {SIGNED}")
    run(f"publish 2026-12-09 {SIGNED}")
    run(f"settle 2026-12-09 --override CGBH27=121.71 --reason 'A late trade' {SIGNED}")
    run("amend 2026-12-09 --reason 'Told to clearing' --commit --official 'Official B'")
    run(f"settle 2026-12-09 --override CGBH27=121.72 --reason 'Not yet amended' {SIGNED}")
    keys = ("price", "overridden", "computed_price", "amended", "first_price", "official", "criteria")
    assert [tuple(row[key] for key in keys) for row in run_json("record prices CGBH27")["prices"]] == [
        ("121.52", True, "121.50", False, None, "Official A", "Thin close"),
        ("121.60", False, None, False, None, "Official A", ""),
        ("121.71", True, "121.70", True, "121.70", "Official A, Official B", "A late trade / Told to clearing"),
    ]


def test_reasons_come_once_each_the_latest_first_and_without_those_that_quote_a_price():
    day = close("2026-12-07", "121.50")
    given = ["No market.", "Midpoint of 121.50 and 121.54", "Écart, under article 6.412", "no  market"]
    for place, reason in enumerate(given, 1):
        run(f"settle {day} --override CGBH27=121.5{place} {SIGNED} --reason", reason)

    def listed(options=""):
        return [row["criteria"] for row in run_json(f"record reasons {options}")["reasons"]]

    assert listed() == ["no  market", "Écart, under article 6.412"]
    assert (listed("--words ECART"), listed("--kind case_decided")) == (["Écart, under article 6.412"], [])
