"""Defines the console's terms, for the Help menu and for the manual."""

from mxconsole.language import N_

GLOSSARY = (
    (
        N_("Acceptable market price"),
        N_(
            "The price at which the instrument was really trading just before a trade that is in question. The "
            "supervisor sets it."
        ),
    ),
    (
        N_("Acknowledge"),
        N_("To say that you have read a price's marks and accept the price. It lapses if the price moves."),
    ),
    (N_("Alert"), N_("Conduct around the close that deserves a review. It accuses nobody.")),
    (
        N_("Anchor"),
        N_("In the proposed BAX procedure, the month that is settled first and that its neighbours build on."),
    ),
    (N_("Booked order"), N_("An order resting at the close that is old enough and large enough to replace a price.")),
    (N_("Cascade"), N_("A product's daily procedure: the steps that are tried in order until one gives a price.")),
    (N_("Cause"), N_("What several exceptions have in common, so that one decision can clear them all.")),
    (N_("Check"), N_("A test of the day's files. It passed, is in doubt, or was not run for want of its input.")),
    (N_("Closing range"), N_("The last minutes before a product's settlement time, whose trades are averaged.")),
    (N_("Criteria"), N_("An official's own words for why they decided. The record keeps them.")),
    (N_("Doubt"), N_("A sign that a file is cut, late or mistimed. It holds up every price that it touches.")),
    (N_("Edition"), N_("The rules as they stood from one date on, whether the Bourse's or the desk's own.")),
    (
        N_("Exception"),
        N_("A price that cannot be published yet: it needs an official, a review, an approval or an amendment."),
    ),
    (N_("Front month"), N_("The month that a product settles first, usually the one with the most open interest.")),
    (N_("Influence"), N_("A settlement price, less the price that its cascade gives without one participant.")),
    (N_("Mark"), N_("A reason to look at a price that follows the procedure. It never changes the price.")),
    (
        N_("No-cancel range"),
        N_("The acceptable market price, plus and minus an increment. A trade inside it normally stands."),
    ),
    (N_("Override"), N_("A price that an official sets in place of the procedure's.")),
    (N_("Posted market"), N_("The best bid and the best offer at the close, whatever their age and size.")),
    (N_("Reading"), N_("A choice that the console makes where a circular is silent or can be read two ways.")),
    (N_("Record"), N_("The file that keeps every decision with its evidence. Nothing in it is ever changed.")),
    (
        N_("Standing"),
        N_(
            "Where a figure comes from: sourced, inherited from 2012, borrowed from a like product, or confirmed "
            "by the desk."
        ),
    ),
    (N_("Tick"), N_("The smallest step of a contract's price.")),
    (N_("Trading date"), N_("The date to which a session belongs. Today's sessions begin on the evening before.")),
)
