"""Every check of a day's files, in the order in which they are shown."""

from collections.abc import Callable

from mxconsole.procedures.explanation import note
from mxconsole.procedures.settlement.checks.agreement import check_agreement, check_date
from mxconsole.procedures.settlement.checks.coverage import check_coverage
from mxconsole.procedures.settlement.checks.early_close import check_early_close
from mxconsole.procedures.settlement.checks.hours import check_hours, with_lapsed_zones
from mxconsole.procedures.settlement.checks.model import Check, DayChecks
from mxconsole.procedures.settlement.checks.saving_faults import check_meaning, check_precision, check_repeats
from mxconsole.procedures.settlement.checks.scene import Scene
from mxconsole.procedures.settlement.checks.yesterday import check_yesterday

CHECKS: tuple[Callable[[Scene], Check], ...] = (
    check_hours,
    check_coverage,
    check_early_close,
    check_date,
    check_agreement,
    check_precision,
    check_repeats,
    check_yesterday,
    check_meaning,
)


def check_day(scene: Scene) -> DayChecks:
    checks = [check(scene) for check in CHECKS] if scene.products else []
    # A file in the wrong zone fails other checks too, and its one remedy mends them all.
    shifted = next((check for check in checks if any(doubt.zone for doubt in check.doubts)), None)
    for place, check in enumerate(checks):
        if shifted and check is not shifted and check.code in ("coverage", "early_close", "agreement") and check.doubts:
            checks[place] = Check(check.code, note("awaits_the_zone", "not_run"))
    checks = [with_lapsed_zones(scene, check) if check.code == "hours" else check for check in checks]
    return DayChecks(tuple(checks), tuple(scene.day.files.values()))
