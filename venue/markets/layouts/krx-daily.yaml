# KRX's prices of all issues (전종목 시세) and by sector (업종분류 현황). Neither holds its date.
layout: krx
known_by: [[종목코드, 시장구분, 종가]]
columns: {symbol: 종목코드, name: 종목명, prev_close: 종가, volume: 거래량}
adds: alone
