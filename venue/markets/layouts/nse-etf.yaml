# NSE's eq_etfseclist.csv.
layout: nse
known_by: [[Underlying, Market Lot, ISIN Number]]
derive: [{type: etf}]
