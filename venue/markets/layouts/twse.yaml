# TWSE's daily files, MI_INDEX and STOCK_DAY_ALL. Only the code shows what a line is.
known_by: [[證券代號, 收盤價]]
market: TW
encoding: cp950
columns: {symbol: 證券代號, name: 證券名稱, prev_close: 收盤價, volume: 成交股數, date: 日期}
code: '[0-9]{4}[0-9A-Z]{0,2}(?:\.TW)?'
suffix: .TW
derive:
  - {when: {symbol: 00*}, type: etf}
  - {when: {symbol: 01*}, type: reit}
  - {when: {symbol: [0*, "7?????"]}, type: other}  # notes and warrants
  - {when: {symbol: "????[A-Z]*"}, type: preferred}
adds: alone
