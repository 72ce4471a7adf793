# SET's listedCompanies_en_US.xls, which is a web page. It has the local lines only.
known_by: [[Symbol, Company, Market, Industry, Sector, Address]]
market: TH
encoding: cp874
columns: {symbol: Symbol, name: Company}
ignore: [Market]  # the board
expect: {Market: "?*"}
suffix: .BK
adds: always
