# BSE's list of securities, Equity.csv. The six-digit code is kept as the stock's other name.
known_by: [[Security Code, Security Id]]
market: IN
columns: {symbol: Security Id, ric: Security Code, isin: [ISIN No, ISIN]}
ignore: [Type, Issuer Name]
expect: {Status: [Active, Suspended, Delisted, ""]}
where: {Status: [Active, ""], Instrument: [Equity, "-", ""]}
code: '([^*#]+)[*#]?'
suffix: .BO
derive:
  - {exchange: XBOM}
  - {when: {Group: [MT, P, T, XT, Z, ZP]}, flags: trade_for_trade}
  - {when: {Group: R}, type: other}
  - {when: {isin: INF*}, type: etf}
adds: always
