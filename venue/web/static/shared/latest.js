// Asking for a report again and again, as when a date is typed or a list is run down.

/**
 * Gives a function that has `ask` called with its arguments, and then `show(answer)` or `fail(error)`. Calls go one at
 * a time, since each makes a report, and one that has been overtaken is not made or not shown.
 */
export function latest({ ask, show, fail }) {
  let [asked, last] = [0, Promise.resolve()];
  return (...terms) => {
    const mine = (asked += 1);
    const ifLatest = (take) => (outcome) => mine === asked && take(outcome);
    last = Promise.allSettled([last]).then(() => mine === asked && ask(...terms).then(ifLatest(show), ifLatest(fail)));
  };
}
