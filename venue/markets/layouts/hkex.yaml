# HKEX's ListOfSecurities.xlsx. Its columns differ from year to year.
known_by:
  - [Stock Code, Name of Securities]
  - [Stock Code, Name of Security]
  - {headers: [Stock Code], market: HK}
market: HK
loads_anywhere: true  # as in release 0.2.0
columns: {symbol: Stock Code}
ignore: [Debt Securities Board Lot*]
code: '(?=[0-9]{1,5}\b)0*([0-9]+)(?:\.HK)?'
digits: 4
suffix: .HK
derive:
  - {when: [{Category: "*warrant*"}, {Sub-Category: "*warrant*"}], type: other}
  - {when: [{Category: "*debt*"}, {Sub-Category: "*debt*"}], type: bond}
  - {when: [{Category: "*real estate*"}, {Sub-Category: "*real estate*"}], type: reit}
  - {when: [{Category: "*exchange traded*"}, {Sub-Category: "*exchange traded*"}], type: etf}
  - {when: [{Category: "*preference*"}, {Sub-Category: "*preference*"}], type: preferred}
  - {when: [{Category: "*rights*"}, {Sub-Category: "*rights*"}], type: other}
  - {when: [{Category: "*equity*"}, {Sub-Category: "*equity*"}], type: equity}
  - {when: [{Category: "?*"}, {Sub-Category: "?*"}], type: other}
  # Older lists show the currency only in the code or the name.
  - {when: {symbol: "8????"}, currency: CNY}
  - {when: {type: etf, name: "*-U"}, currency: USD}
