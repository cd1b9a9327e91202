"""Writes an e-mail draft, which the user's own mail program opens and sends."""

from email.message import EmailMessage
from email.policy import SMTP
from pathlib import Path

from mxconsole.files.writers.whole import write_bytes


def write_draft(path: Path, *, to: str, reply_to: str, subject: str, text: str, language: str) -> None:
    """The draft has no sender and no date, since the mail program fills in its own."""
    message = EmailMessage(SMTP)
    headers = {"To": to, "Reply-To": reply_to, "Subject": " ".join(subject.split())}
    for name, value in headers.items():
        if value:
            message[name] = value
    message["X-Unsent"] = "1"  # Outlook then opens it as a message to send, and not as one that was received
    message.set_content(text, cte="quoted-printable")
    message["Content-Language"] = language
    write_bytes(path, message.as_bytes())
