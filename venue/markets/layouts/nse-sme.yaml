# NSE's SME_EQUITY_L.csv. It has no lots, which the daily file does.
layout: nse
known_by: [[Symbol, Name of Company, Series, ISIN Number]]
adds: always
lots_vary: true
