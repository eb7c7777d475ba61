from datetime import date, datetime, timezone
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import qc_ledger.client
from qc_ledger import AmbiguousDay, Refused

LONG = Decimal("1.23456789012345678901234E-7")
SET = {"scale": 1, "poly": [1, 2], "cross": [[1, 0], [0, 1]]}


def noon(day):
    return datetime(2024, 10, day, 12, tzinfo=timezone.utc)


@pytest.fixture(scope="module", autouse=True)
def _force(service):
    terms = [{"name": "scale", "max": 10}, {"name": "poly", "shape": [2]}, {"name": "cross", "shape": [2, 2]}]
    service.admin("PUT", "/quantities/40", {"quantity": "force", "unit": "N", "terms": terms})


@pytest.fixture
def cell(client, new_did):
    client.create_device(new_did, "strain_gauge", occurred_at=noon(1))
    return new_did


def test_a_set_comes_back_with_every_digit(client, cell):
    values = {"scale": LONG, "poly": (2**60 + 1, Fraction(1, 4)), "cross": np.array([[0.1 + 0.2, 0], [0, 1]])}
    client.record_calibration(
        cell,
        "force",
        values=values,
        points=[{"reference": 100, "as_found": None, "as_left": np.float64(100.1), "tolerance": "0.25"}],
        conditions={"temperature": np.float64(21.5), "rig": "B"},
        valid_until=date(2099, 1, 31),
    )
    found = client.get_calibration(cell, "Force")
    assert found["values"] == {"scale": LONG, "poly": [2**60 + 1, 0.25], "cross": [[0.1 + 0.2, 0], [0, 1]]}
    assert (found["result"], found["suspect"], found["expires_at"][:10]) == ("PASS", False, "2099-01-31")
    assert (found["points"][0]["as_left"], found["conditions"]) == (100.1, {"temperature": 21.5, "rig": "B"})


def test_a_plain_calibration_is_read_in_the_same_way(client, cell):
    client.record_calibration(cell, 17, Decimal("1.0021"), np.int64(2))
    found = client.get_calibration(cell, 17)
    assert (found["coefficient"], found["offset"]) == (1.0021, 2)


@pytest.mark.parametrize("bad", [float("nan"), np.float32("inf"), Decimal("sNaN"), Decimal("-Infinity")])
def test_a_fit_that_gave_no_finite_number_is_recorded_as_a_failure(client, cell, bad):
    client.record_calibration(cell, 40, values={**SET, "poly": [1, bad]})
    client.record_calibration(cell, 17, bad, 0, equipment="")
    whole, plain = client.get_calibration(cell, 40), client.get_calibration(cell, 17)
    assert (whole["result"], sorted(whole["values"])) == ("FAIL", ["cross", "scale"])
    assert (plain["result"], "coefficient" in plain) == ("FAIL", False)


@pytest.mark.parametrize("bad", [None, True, "n/a", {1}])
def test_what_is_no_number_is_refused_by_name_unless_the_calibration_fails(client, cell, bad):
    with pytest.raises(Refused, match="poly"):
        client.record_calibration(cell, 40, values={**SET, "poly": [1, bad]})
    assert client.get_calibration(cell, 40) is None
    client.record_calibration(cell, 40, values={**SET, "scale": 11, "poly": [1, bad]})
    assert client.get_calibration(cell, 40)["result"] == "FAIL"


def test_a_calibration_outlives_an_attachment_that_cannot_be_read(client, cell, tmp_path):
    with pytest.raises(FileNotFoundError):
        client.record_calibration(cell, 40, values={**SET, "scale": 11}, attachments=tmp_path / "fit.png")
    assert "fit.png could not be read" in client.get_calibration(cell, 40)["notes"]


def test_half_a_set_is_refused(client, cell):
    with pytest.raises(Refused, match="cross"):
        client.record_calibration(cell, 40, values={"scale": 1, "poly": [1, 2]})


def test_a_set_waits_in_the_spool_with_its_digits(connect, cell):
    offline = connect(url="http://127.0.0.1:1", wait=0)
    assert offline.record_calibration(cell, 40, values={**SET, "scale": LONG}) is None
    offline.close()
    online = connect()
    assert online.flush(60) == 0
    assert online.get_calibration(cell, 40)["values"]["scale"] == LONG


def test_the_set_of_a_day_is_never_chosen_from_two(client, cell):
    drifted = [{"reference": 100, "as_found": 103, "as_left": 100, "tolerance": 1}]
    client.record_calibration(cell, 40, values=SET, occurred_at=noon(2))
    client.record_calibration(cell, 40, values={**SET, "scale": 11}, points=drifted, occurred_at=noon(9))

    assert client.get_calibration(cell, 40, date(2024, 10, 1), tz="UTC") is None
    assert client.get_calibration(cell, 40, "2024-10-05")["suspect"]
    assert client.get_calibration(cell, 40, noon(9))["result"] == "FAIL"
    assert client.get_calibration(cell, 40)["values"]["scale"] == 11
    with pytest.raises(AmbiguousDay, match="changed at 2024-10-09T12:00") as doubt:
        client.get_calibration(cell, 40, date(2024, 10, 9), tz="UTC")
    assert [period["values"]["scale"] for period in doubt.value.periods] == [1, 11]


def test_a_misspelt_quantity_is_not_taken_for_no_calibration(client, cell):
    with pytest.raises(ValueError, match="not a quantity"):
        client.get_calibration(cell, "froce")


def test_a_site_is_read_page_by_page(client, new_did, monkeypatch):
    monkeypatch.setattr(qc_ledger.client, "PAGE_SIZE", 2)
    for number in range(6):
        did = f"{new_did}-{number}"
        client.create_device(did, "strain_gauge", sid="7A-01" if number < 5 else "7A-02", occurred_at=noon(1))
        client.record_calibration(did, 40, values={**SET, "scale": number}, occurred_at=noon(2))
    found = client.coefficients(sid="7A-01", df="force", on=date(2024, 10, 5))
    assert sorted((each["did"], each["values"]["scale"]) for each in found) == [
        (f"{new_did}-{number}", number) for number in range(5)
    ]
