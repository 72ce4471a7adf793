"""A store hands over every change once, however it was made."""

from venue.core.kernel.store import Store


def test_changes_come_once_and_in_the_order_of_the_tables():
    store = Store(lambda *_: {"old": 1})
    saved, idle, dropped, emptied, retired = (store.table(name, int) for name in "abcde")
    retired.save("old", 2), retired.retire("old")
    emptied.drop_all(["old"]), dropped.drop("old"), idle.drop("unknown"), saved.save("new", 3)
    gone = {"old": None}
    assert list(store.take_changes().items()) == [
        ("a", {"new": 3}), ("c", gone), ("d", gone), ("e", gone), ("last:e", {"old": 2}),
    ]  # fmt: skip
    assert store.take_changes() == {}
    saved.save("new", 4)
    assert store.take_changes() == {"a": {"new": 4}}
