import pytest

from qc_ledger import Refused


@pytest.fixture
def ready(client, did):
    client.record_test(did, 5, {"supply_voltage": 3.3})
    client.record_calibration(did, 17, 1, 0)
    return did


def blockers(client, did):
    return client.get_readiness(did)["blockers"]


@pytest.mark.parametrize(
    ("fields", "due"),
    [
        ({"retest": None, "recalibrate": None}, [(5, None)]),
        ({"retest": []}, []),
        ({"recalibrate": [17]}, [(None, 17)]),
    ],
)
def test_a_rework_tells_none_needed_from_the_default(client, ready, fields, due):
    client.add_history(ready, "REWORK", "Replaced the ADC.", **fields)
    assert [(each.get("test_id"), each.get("df")) for each in blockers(client, ready)] == due


def test_a_rework_answers_the_failure_that_it_names(client, ready):
    for notes in ("Housing cracked.", "Label torn."):
        client.add_history(ready, "FAIL", notes, test_id=5)
    cracked, torn = blockers(client, ready)
    assert (cracked["notes"], cracked["author"], cracked["test_id"]) == ("Housing cracked.", "op-17", 5)
    client.add_history(ready, "REWORK", "New housing.", answers=[cracked["id"]], retest=[])
    assert blockers(client, ready) == [torn]


def test_a_write_with_a_head_is_refused_once_the_record_has_moved_on(client, ready):
    head = client.get_device(ready)["head"]["hash"]
    client.record_test(ready, 5, {"supply_voltage": 3.3}, head=head)
    with pytest.raises(Refused) as refusal:
        client.add_history(ready, "SHIP", "Order 1.", head=head)
    assert refusal.value.code == "stale_head"
