"""axe-core's findings on a page as it stands: `assert serious_faults(page) == []`."""

from functools import cache
from pathlib import Path

from tests.support.npm import installed

_RUN = """async () => {
    const inFront = [...document.querySelectorAll("dialog[open]")].at(-1) ?? document;
    const {violations} = await axe.run(inFront, {resultTypes: ["violations"], preload: false});
    return violations.flatMap(({id, nodes}) => nodes
        .filter(({impact}) => ["serious", "critical"].includes(impact))
        .map(({target, failureSummary}) => `${id} at ${target}: ${failureSummary}`));
}"""


@cache
def _source():
    return (installed(Path(__file__).parent / "axe") / "node_modules/axe-core/axe.min.js").read_text()


def serious_faults(page):
    """Those that axe-core rates serious or critical, in the topmost dialog or else the whole page."""
    if not page.evaluate("'axe' in window"):
        page.evaluate(_source())  # a script element would breach the content security policy
    return page.evaluate(_RUN)
