# NSE's EQUITY_L.csv, REITS_L.csv and INVITS_L.csv.
known_by:
  - [Series, Market Lot]
  - [Market Lot, ISIN Number]
  - {headers: [Series], market: IN}
market: IN
loads_anywhere: true  # as in release 0.2.0
expect: {Series: "?*"}  # a row of totals has none, and TOTAL is also a real symbol
code: .+
suffix: .NS
derive:
  - {exchange: XNSE}
  - {when: {Series: [BE, BZ, BT, ST, SZ]}, flags: trade_for_trade}
  - {when: {Series: RR}, type: reit}
