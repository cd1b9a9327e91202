"""Makes a text fit to send: it gains its address, its official and the desk's contact details."""

from mxconsole.desk.entries.on_notices import Notice
from mxconsole.desk.notices.directory import Directory
from mxconsole.language import _, language, with_colon


def letter(
    directory: Directory, *, about: int, party: str, name: str, subject: str, body: str, official: str
) -> Notice:
    """Sign a notice. Call it while `speaking` the party's language, in which its subject and body are written."""
    head = directory.letterhead
    contact = ", ".join(filter(None, (head.telephone, head.email)))
    signature = [
        official and _("{official}, market official").format(official=official),
        head.name_in(language()),
        head.address,
        contact and with_colon(_("Questions"), contact),
    ]
    parts = [body, "\n".join(filter(None, signature))]
    if directory.is_practice:
        # Practice numbers its cases as the real record does, so its files would otherwise replace the real ones.
        name, subject = f"practice-{name}", with_colon(_("Practice"), subject)
        parts.append(_("This notice comes from a practice record, and is not official."))
    return Notice(
        about=about,
        participant=party,
        name=name,
        language=language(),
        email=directory.firm(party).email,
        subject=subject,
        text="\n\n".join(filter(None, parts)),
    )
