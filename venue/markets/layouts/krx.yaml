# KRX's list of all issues (전종목 기본정보).
known_by: [[표준코드, 단축코드, 시장구분]]
market: KR
encoding: cp949
columns: {symbol: 단축코드, isin: 표준코드, name: [영문 종목명, 한글 종목약명]}
expect: {시장구분: [KOSPI, KOSDAQ*, KONEX]}
where: {시장구분: [KOSPI, KOSDAQ*]}
code: '([0-9][0-9A-Z]{5}|[0-9]{1,5})(?:\.K[SQ])?'
digits: 6
suffix: .KS
derive:
  - {when: {시장구분: KOSDAQ*}, suffix: .KQ, exchange: XKOS}
  - {when: {증권구분: 부동산투자회사}, type: reit}
  - {when: {symbol: "?????[!0]"}, type: preferred}
adds: always
