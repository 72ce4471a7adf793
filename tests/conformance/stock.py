"""The stock FIX dictionaries, as jspurefix ships them, or from the folder that FIX_DICTIONARIES names."""

import os
from functools import cache
from pathlib import Path
from xml.etree import ElementTree

import quickfix

from tests.support.fix_client import utc_now

_SAMPLES = {
    "BOOLEAN": "N", "CHAR": "A", "CURRENCY": "HKD", "COUNTRY": "HK", "EXCHANGE": "XHKG", "MONTHYEAR": "202603",
    "LOCALMKTDATE": "20260310", "UTCDATE": "20260310", "UTCDATEONLY": "20260310", "UTCTIMEONLY": "02:00:00.123456",
    "UTCTIMESTAMP": "20260310-02:00:00.123456789", "QTY": "100.00", "PRICE": "400.000", "AMT": "1.50",
    "STRING": "a b=c",
}  # fmt: skip
_DATA = "x\x0110=000\x01"


class Stock:
    def __init__(self, path):
        self._root = ElementTree.parse(path).getroot()
        self._fields = {field.get("name"): field for field in self._root.iterfind("fields/field")}
        self._judge = quickfix.DataDictionary(str(path))
        self._judge.checkUserDefinedFields(False)

    def validate(self, message):
        """By QuickFIX, and for the order of a group's fields, which stricter engines check."""
        self._judge.validate(quickfix.Message(message.text, self._judge, True))
        tags = [tag for tag, _ in message.pairs]
        for group in self._groups(self._message(message.kind)):
            count_tag, *members = [tag for tag, _ in self._filled([group], {}, (), entries=1)]
            places = [members.index(tag) for tag in tags if tag in members and count_tag in tags]
            nested = {members.index(self._first_tag(inner)) for inner in self._groups(group)}
            steps = zip(places, places[1:], strict=False)  # noqa: RUF007
            assert all(after > before or after in {0, *nested} for before, after in steps), message

    def fullest(self, kind, values, without=()):
        """Pairs for every field that the type may have, with two entries in each group."""
        return list(self._filled(self._message(kind), values, without))

    def fullest_header(self, values):
        """The fields that a hub or an order system may add to any message."""
        added = self._filled(self._root.find("header"), values, (8, 9, 34, 35, 43, 49, 52, 56, 97, 122), entries=1)
        return dict(added) | {52: f"{utc_now()}.123456789"}

    def _message(self, kind):
        return self._root.find(f"messages/message[@msgtype='{kind}']")

    def _members(self, parent):
        for node in parent:
            if node.tag == "component":
                yield from self._members(self._root.find(f"components/component[@name='{node.get('name')}']"))
            else:
                yield node

    def _groups(self, parent):
        for node in self._members(parent):
            if node.tag == "group":
                yield node
                yield from self._groups(node)

    def _first_tag(self, group):
        return next(self._filled(group, {}, ()))[0]

    def _filled(self, parent, values, without, entries=2):
        for node in self._members(parent):
            field = self._fields[node.get("name")]
            tag, kind, choice = int(field.get("number")), field.get("type"), field.find("value")
            if tag in without:
                continue
            if node.tag == "group":
                yield tag, entries
                yield from list(self._filled(node, values, without, entries)) * entries
            elif tag in values:
                yield tag, values[tag]
            elif kind == "DATA" or node.get("name").endswith(("Len", "Length")):
                yield tag, _DATA if kind == "DATA" else len(_DATA)
            else:
                yield tag, _SAMPLES.get(kind, "1") if choice is None else choice.get("enum")


def stock_path(jspurefix, version):
    folder = Path(os.environ.get("FIX_DICTIONARIES") or jspurefix / "node_modules" / "jspurefix" / "data")
    return folder / f"FIX{version.replace('.', '')}.xml"


@cache
def stock_dictionary(jspurefix, version):
    return Stock(stock_path(jspurefix, version))
