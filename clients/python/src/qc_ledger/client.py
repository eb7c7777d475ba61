"""The client that a station's test code calls."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path
from typing import Any, Optional, Union
from urllib.parse import parse_qs, quote, urlencode, urlsplit

from .attachments import Attachment, attach
from .calibration import Points, exact, exact_points, exact_values, with_decimals
from .errors import AmbiguousDay
from .location import default_spool
from .outbox import Outbox
from .service import Service
from .spool import Spool
from .values import Measurements, measurement_list, to_json
from .write import Write, timestamp

#: The service's answer, or None while the write waits in the spool.
Answer = Optional[dict[str, Any]]
Attachments = Iterable[Union[Attachment, str, "os.PathLike[str]"]]

PAGE_SIZE = 500


class Client:
    """Writes to QC Ledger through a spool on disk. Threads and processes may share a spool.

    Every write is on the disk before it is sent. The call then waits at most `wait` seconds, and
    returns the service's answer, or None if the write is still in the spool, from where a background
    thread delivers it. `Refused` always concerns the call that raises it, except from `flush`.

    `timeout` limits one HTTP request. `verify` may name a file of CA certificates.
    """

    def __init__(
        self,
        url: str,
        key: str,
        operator: str | None = None,
        spool: str | os.PathLike[str] | None = None,
        *,
        wait: float = 5,
        timeout: float = 35,
        verify: bool | str | os.PathLike[str] = True,
    ) -> None:
        #: Who is at the station. Set it at a change of shift; spooled writes keep the one they had.
        self.operator = operator
        self._service = Service(url, key, timeout, verify)
        self.spool = Path(spool or default_spool(self._service.url)).expanduser().resolve()
        self._spool = Spool(self.spool)
        self._outbox = Outbox(self._service, self._spool, wait)

    def create_device(
        self,
        did: str,
        device_type: str,
        prepared_by: str | None = None,
        *,
        exist_ok: bool = False,
        **fields: Any,
    ) -> Answer:
        """`fields`: `sid`, `lot`, `firmware_version`, `attributes`, `reference`, `operator`, `occurred_at`.

        With `exist_ok`, a device that is known already is left as it is: the answer is `{"existed": True}`.
        """
        prepared_by = prepared_by or fields.get("operator") or self.operator
        body = self._body({"did": str(did), "device_type": device_type, "prepared_by": prepared_by, **fields})
        return self._outbox.submit(Write("/device", body, tolerated=("device_exists",) if exist_ok else ()))

    def record_test(
        self,
        did: str,
        test_id: int,
        measurements: Measurements | None = None,
        *,
        result: str | bool | None = None,
        attachments: Attachments = (),
        **fields: Any,
    ) -> Answer:
        """`fields`: `version`, `equipment`, `notes`, `operator`, `occurred_at`, `head`."""
        if isinstance(result, bool):
            result = "PASS" if result else "FAIL"
        listed = None if measurements is None else measurement_list(measurements)
        body = {"test_id": test_id, "result": result, "measurements": listed, **fields}
        return self._write(did, "test", body, attachments)

    def record_calibration(
        self,
        did: str,
        df: int | str | None = None,
        coefficient: float | Decimal | None = None,
        offset: float | Decimal | None = None,
        *,
        values: Mapping[str, Any] | None = None,
        points: Points | None = None,
        conditions: Mapping[str, Any] | None = None,
        valid_until: date | str | None = None,
        attachments: Attachments = (),
        **fields: Any,
    ) -> Answer:
        """`df` is a data format's number or a quantity's name. A set goes in `values`, by its terms' names.

        A coefficient, term or `as_left` that is NaN or infinite is recorded as a failed calibration.
        `fields`: `quantity`, `unit`, `equipment`, `notes`, `operator`, `occurred_at`, `head`.
        """
        subject = "quantity" if isinstance(df, str) else "df"
        body = {
            subject: df,
            "coefficient": exact(coefficient),
            "offset": exact(offset),
            "values": None if values is None else exact_values(values),
            "points": None if points is None else exact_points(points),
            "conditions": conditions,
            "valid_until": _moment(valid_until),
            **fields,
        }
        return self._write(did, "calibration", body, attachments)

    def add_history(self, did: str, type: str, notes: str, **fields: Any) -> Answer:
        """`fields`: `retest`, `recalibrate`, `test_id`, `answers`, `operator`, `occurred_at`, `head`.

        On a REWORK, `retest=[]` says that nothing must be done again. None leaves that to the service.
        `answers` holds the `id` of each blocker that an UNHOLD or a REWORK closes.
        """
        return self._write(did, "history", {"type": type, "notes": notes, **fields})

    def import_report(
        self,
        report: bytes | str | os.PathLike[str],
        *,
        files: Mapping[str, bytes] | None = None,
        **options: Any,
    ) -> Answer:
        """Sends a report file to `POST /imports`, whose query parameters are the `options`.

        `files` are uploaded first: the contents, by SHA-256, of attachments that the report refers to.
        """
        data = report if isinstance(report, bytes) else Path(report).read_bytes()
        options["operator"] = options.get("operator") or self.operator
        return self._outbox.submit(Write("/imports" + _query(options), data, dict(files or {})))

    def get_device(
        self, did: str, *, as_of: date | str | None = None, known_at: date | str | None = None
    ) -> dict[str, Any]:
        """The device as the service has it, so without writes that are still in the spool."""
        query = _query({"as_of": _moment(as_of), "known_at": _moment(known_at)})
        return self._service.get(_device_path(did) + query)

    def get_readiness(self, did: str) -> dict[str, Any]:
        """`{"ready": …, "blockers": […], "concessions": […]}`, likewise without spooled writes.

        A blocker has an `id`, a `code` and a `detail`, and may have `failed`, `notes` and `author`.
        """
        return self._service.get(f"{_device_path(did)}/readiness")

    def get_calibration(
        self,
        did: str,
        df: int | str,
        on: date | str | None = None,
        *,
        known_at: date | str | None = None,
        tz: str | None = None,
    ) -> dict[str, Any] | None:
        """The calibration in force on a day or at a time (by default, now), or None if there was none.

        It may have failed or expired: see its `result`, `expires_at` and `suspect`.
        One that failed may lack its `coefficient`, its `offset` or some `values`.
        Raises `AmbiguousDay` for a day on which one took over from another.
        """
        query = {"df": self._df(df), "on": _moment(on), "known_at": _moment(known_at), "tz": tz}
        listed = self._items(f"{_device_path(did)}/calibration", "coefficients", query)
        periods = [with_decimals(each) for each in listed if on is not None or each["valid_to"] is None]
        if len(periods) > 1:
            raise AmbiguousDay(str(did), str(query["on"]), periods)
        return periods[0] if periods else None

    def coefficients(
        self,
        *,
        sid: str | None = None,
        device_type: str | None = None,
        df: int | str | None = None,
        on: date | str | None = None,
        known_at: date | str | None = None,
        tz: str | None = None,
    ) -> Iterator[dict[str, Any]]:
        """The calibrations in force across many devices, each with its `did`. It reads a page at a time.

        A device that was recalibrated on the day `on` comes once for each period.
        """
        query = {
            "sid": sid,
            "device_type": device_type,
            "df": None if df is None else self._df(df),
            "on": _moment(on),
            "known_at": _moment(known_at),
            "tz": tz,
        }
        for period in self._items("/coefficients", "coefficients", query):
            yield with_decimals(period)

    def flush(self, timeout: float = 30) -> int:
        """Waits until the spool is empty or the time is up. Returns how many writes are left.

        Raises `Refused`, after sending the rest, if a write was set aside and no caller was told.
        """
        return self._outbox.flush(timeout)

    def pending(self) -> list[Write]:
        """The writes that wait in the spool, in order."""
        return self._outbox.read(self._spool.pending())

    def refused(self) -> list[Write]:
        """The writes that were set aside, in order, each with its `problem`."""
        return self._outbox.read(self._spool.refused())

    def resend(self, *write_ids: str) -> int:
        """Queues these refused writes again, or all of them, with their first times. Returns how many."""
        return self._outbox.resend(write_ids)

    def set_aside(self, write_id: str) -> None:
        """Moves a pending write out of the way of those behind it."""
        self._outbox.set_aside(write_id)

    def without_key(self, data: bytes) -> bytes:
        """Blanks the API key in a log or a dump of settings. The body of every write gets this anyway."""
        return self._service.without_key(data)

    @property
    def last_error(self) -> Exception | None:
        """Why writes are waiting, if they are."""
        return self._outbox.last_error

    def close(self) -> None:
        """Tries once more to send, for at most `wait` seconds, and stops. The rest stays in the spool."""
        self._outbox.close()

    def __enter__(self) -> Client:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _items(self, path: str, name: str, query: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
        """Only the cursor is taken from a link, so that the key goes to no other address."""
        cursor = None
        while True:
            page = self._service.get(path + _query({**query, "limit": PAGE_SIZE, "cursor": cursor}))
            yield from page[name]
            if "next" not in page["_links"]:
                return
            cursor = parse_qs(urlsplit(page["_links"]["next"]["href"]).query)["cursor"][0]

    def _df(self, df: int | str) -> int:
        if not isinstance(df, str):
            return df
        for quantity in self._items("/quantities", "quantities", {}):
            if quantity["quantity"].casefold() == df.strip().casefold():
                return int(quantity["df"])
        raise ValueError(f"{df!r} is not a quantity. Give the name of one, or its data format as an int.")

    def _write(self, did: str, kind: str, body: dict[str, Any], attachments: Attachments = ()) -> Answer:
        uploads: dict[str, bytes] = {}
        if isinstance(attachments, (str, os.PathLike)):
            attachments = [attachments]
        loaded: list[Attachment] = []
        unread: list[OSError] = []
        for each in attachments:
            try:
                loaded.append(each if isinstance(each, Attachment) else Attachment.from_path(each))
            except OSError as error:
                if not _may_be_failure(kind, body):
                    raise
                unread.append(error)
                note = f"The attachment {Path(str(error.filename)).name} could not be read at the station."
                body["notes"] = f"{body['notes']}\n{note}" if body.get("notes") else note
        body["attachments"] = [attach(each, uploads, self._spool) for each in loaded] or None
        answer = self._outbox.submit(Write(f"{_device_path(did)}/{kind}", self._body(body), uploads))
        if unread:
            raise unread[0]
        return answer

    def _body(self, fields: dict[str, Any]) -> bytes:
        fields["operator"] = fields.get("operator") or self.operator
        fields["occurred_at"] = timestamp(fields.get("occurred_at"))
        return to_json({name: value for name, value in fields.items() if value is not None})


def _may_be_failure(kind: str, body: Mapping[str, Any]) -> bool:
    """Only the service can tell whether numbers pass, and a failure is worth more than its file."""
    return kind == "calibration" or bool(body["measurements"]) or str(body["result"]).upper() != "PASS"


def _device_path(did: str) -> str:
    return "/device/" + quote(str(did).strip(), safe="")


def _moment(moment: date | str | None) -> str | None:
    if isinstance(moment, datetime):
        return timestamp(moment)
    return moment.isoformat() if isinstance(moment, date) else moment


def _query(parameters: Mapping[str, Any]) -> str:
    given = {
        name: str(value).lower() if isinstance(value, bool) else value
        for name, value in parameters.items()
        if value is not None
    }
    return "?" + urlencode(given, quote_via=quote) if given else ""
