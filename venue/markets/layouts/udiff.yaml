# The bhavcopy of NSE and of BSE since July 2024. Its own previous close is of the day before.
known_by: [[TckrSymb, ClsPric], [TckrSymb, PrvsClsgPric]]
market: IN
columns: {symbol: TckrSymb, name: FinInstrmNm, lot: NewBrdLotQty, prev_close: ClsPric, volume: TtlTradgVol, date: TradDt}
expect: {Src: [NSE, BSE], Sgmt: CM, SctySrs: ["[A-Z]", "[A-Z0-9][A-Z0-9]"]}
where:  # a company's bonds and block deals have its symbol too
  - {Src: [NSE, ""], SctySrs: [EQ, BE, BZ, SM, ST, SZ, RR, IV, ""]}
  - {Src: BSE, SctySrs: [A, B, M, MT, P, T, X, XT, Z, ZP]}
code: '([^*#]+)[*#]?'
suffix: .NS
derive:
  - {when: {Src: BSE}, suffix: .BO, exchange: XBOM}
  - {exchange: XNSE}
  - {when: {SctySrs: [BE, BZ, ST, SZ, MT, P, T, XT, Z, ZP]}, flags: trade_for_trade}
  - {when: {SctySrs: RR}, type: reit}
  - {when: {isin: INF*}, type: etf}
adds: alone
