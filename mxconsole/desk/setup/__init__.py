"""The desk's set-up, which is in the record, and the carrying in of the personal files of earlier releases."""
