# NSE's sec_bhavdata_full, and its bhavcopy until July 2024. Their own previous close is of the day before.
layout: nse
known_by:
  - [Symbol, Series, DATE1]
  - [Symbol, Series, CLOSE_PRICE]
  - [Symbol, Series, TTL_TRD_QNTY]
  - [Symbol, Series, TOTTRDQTY]
  - [Symbol, Series, CLOSE, PREVCLOSE]
  - [Symbol, TTL_TRD_QNTY]
  - [Symbol, TOTTRDQTY]
  - [Symbol, DATE1, CLOSE_PRICE]
columns: {prev_close: [CLOSE_PRICE, CLOSE], volume: [TTL_TRD_QNTY, TOTTRDQTY], date: [DATE1, TIMESTAMP]}
ignore: [PREV_CLOSE, PREVCLOSE]
expect: {Series: "[A-Z0-9][A-Z0-9]"}
where: {Series: [EQ, BE, BZ, SM, ST, SZ, RR, IV, ""]}  # a company's bonds and block deals have its symbol too
adds: alone
