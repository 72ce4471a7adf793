# TMX's listed issuers, with a sheet each for TSX and TSXV. A root ticker has no class, such as the B of RCI.B.
known_by: [[Root Ticker, Exchange]]
market: CA
sheets: ["*"]
columns: {symbol: Root Ticker}
ignore: [Exchange]  # not a MIC
expect: {Exchange: [TSX, TSXV, NEX]}
where: {Exchange: [TSX, TSXV]}
code: .+
suffix: .TO
derive:
  - {when: {Exchange: TSXV}, suffix: .V, exchange: XTSX}
  - {when: {Sector: ETP}, type: etf}
  - {when: [{Sector: Real Estate, SP_Type: Income Trust}, {Sector: Real Estate, Trust: Y}], type: reit}
adds: always
