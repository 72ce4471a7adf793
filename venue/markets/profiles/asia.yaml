# `books` and `reporting` are in Hong Kong time; `exchange_hours` are in each exchange's own.
# docs/setting-up/exchanges.md has the source of each fact.
extends: standard
defaults:
  timezone: Asia/Hong_Kong
markets:
  HK:
    currency: HKD
    exchange: XHKG
    naming: {suffixes: [HK], optional_zeros: true, bloomberg: [HK]}
    exchange_aliases: [XGEM]
    calendar: {source: XHKG}
    books: {block: 08:00-17:00, limit: 09:30-16:00, close: 07:30-18:30, vwap: 07:30-08:50}
    half_day_ends: {block: "12:30", limit: "12:00"}
    half_day_grace: null  # the close book keeps its hours
    warrant_books: [limit, close, vwap]
    exchange_timezone: Asia/Hong_Kong
    exchange_hours: {daily: [09:30-12:00, 13:00-16:00]}
    exchange_half_day_end: "12:00"
    price_steps:
      0: 0.001
      10: 0.002
      20: 0.005
      100: 0.01
      200: 0.02
      500: 0.05
      1000: 0.1
      2000: 0.2
      5000: 0.5
    most_price: 9995
    reporting:
      late: 60
      delays:
        - {hours: 00:00-09:00, at: "09:00"}
        - {hours: 12:00-13:00, at: "13:05"}
        - {hours: 16:00-24:00, at: "09:05", next_day: true}
      half_day_delays:
        - {hours: 00:00-09:00, at: "09:00"}
        - {hours: 12:00-24:00, at: "09:05", next_day: true}
      forward_at: "09:05"
  IN:
    currency: INR
    default_lot: 1
    exchange: XNSE
    naming: {suffixes: [NS, BO], bloomberg: [IN, IS], least_letters: 6}
    calendar: {source: XBOM}  # the library has no NSE calendar, and the two exchanges close together
    books: {block: 11:45-17:50}
    exchange_timezone: Asia/Kolkata
    exchange_hours: {daily: [09:15-15:30]}
    minimum: lot
    partners: none
    investor_ids: true
    allocation: time
    completion: exchange_orders
    flag_ends: {derivatives: "15:15"}
    ticks: {0: 0.01, 250: 0.05, 1000.01: 0.1, 5000.01: 0.5, 10000.01: 1, 20000.01: 5}
    reporting: {settlement_days: 1}
    restricted_flags: [red_flag, breach, illiquid, trade_for_trade]
  ID:
    currency: IDR
    default_lot: 100
    exchange: XIDX
    naming: {suffixes: [JK], bloomberg: [IJ]}
    calendar: {source: XIDX}
    books: {block: 09:00-17:00}
    exchange_timezone: Asia/Jakarta
    exchange_hours: {daily: [09:00-12:00, 13:30-15:50], friday: [09:00-11:30, 14:00-15:50]}
  KR:
    currency: KRW
    default_lot: 1
    exchange: XKRX
    naming: {suffixes: [KS, KQ], bloomberg: [KS, KP, KQ]}
    exchange_aliases: [XKOS, XKON]
    calendar: {source: XKRX}
    books: {block: 07:00-14:30}
    exchange_timezone: Asia/Seoul
    exchange_hours: {daily: [09:00-15:20]}
    special_hours:
      - {from: 2026-01-02, exchange_hours: [10:00-15:20], name: First session of the year}
      - {from: 2026-11-19, exchange_hours: [10:00-16:20], name: College entrance exam}
      - {from: 2027-01-04, exchange_hours: [10:00-15:20], name: First session of the year}
      - {from: 2027-11-18, exchange_hours: [10:00-16:20], name: College entrance exam}
    minimum: {local: 100_000_000}
    least_block: {shares: 5_000, local: 100_000_000}
    daily_limit_pct: 30
    partners: none
    investor_ids: true
    restricted_flags: [foreign_limit]
  MY:
    currency: MYR
    default_lot: 100
    exchange: XKLS
    naming: {suffixes: [KL], bloomberg: [MK], least_letters: 6}
    calendar: {source: XKLS}
    books: {block: 08:00-16:58}
    exchange_timezone: Asia/Kuala_Lumpur
    exchange_hours: {daily: [09:00-12:30, 14:30-16:45]}
    exchange_half_day_end: "12:30"
  PK:
    currency: PKR
    default_lot: 1
    exchange: XKAR
    naming: {suffixes: [KA, PSX], bloomberg: [PA]}
    calendar: {source: XKAR}
    books: {block: 11:30-18:00}
    exchange_timezone: Asia/Karachi
    exchange_hours: {daily: [09:32-15:30], friday: [09:17-12:00, 14:32-16:30]}
    special_hours:  # 2027's are 2026's, as PSX announces them only days ahead
      - &ramadan {from: 2026-02-19, to: 2026-03-20, exchange_hours: [09:17-13:30], books_end: "17:20", name: Ramadan}
      - &friday {<<: *ramadan, on: [friday], exchange_hours: [09:17-12:30], books_end: "16:20"}
      - {<<: *ramadan, from: 2027-02-08, to: 2027-03-09}
      - {<<: *friday, from: 2027-02-08, to: 2027-03-09}
    reporting: {settlement_days: 1}
  PH:
    currency: PHP
    exchange: XPHS
    naming: {suffixes: [PS], bloomberg: [PM]}
    calendar: {source: XPHS}
    books: {block: 08:00-16:30}
    exchange_timezone: Asia/Manila
    exchange_hours: {daily: [09:30-12:00, 13:00-14:45]}
    ticks: {0: 0.0001}
    daily_limit_pct: 5  # of a block sale; a cross inside the quote may be further
  SG:
    currency: SGD
    default_lot: 100
    exchange: XSES
    naming: {suffixes: [SI], bloomberg: [SP], least_letters: 6}
    exchange_aliases: [XSCA]
    calendar: {source: XSES}
    books: {block: 08:00-17:06}
    exchange_timezone: Asia/Singapore
    exchange_hours: {daily: [09:00-12:00, 13:00-17:00]}
    exchange_half_day_end: "12:00"
    half_day_ends: {block: "12:06"}
    minimum: {shares: 50_000, local: 150_000}
    least_block: {shares: 50_000, local: 150_000}
    short_sales: covered
    volume_cap: {share_pct: 10, months: 2, of_months: 6}
  TW:
    currency: TWD
    default_lot: 1000
    exchange: XTAI
    naming: {suffixes: [TW, TWO], bloomberg: [TT]}
    exchange_aliases: [ROCO]
    calendar: {source: XTAI}
    books: {block: 07:30-16:00}
    exchange_timezone: Asia/Taipei
    exchange_hours: {daily: [09:00-13:25]}
    minimum: {shares: 500_000, local: 15_000_000}
    least_block: {shares: 500_000, local: 15_000_000}
    ticks: {0: 0.01}
    daily_limit_pct: 10
    partners: none
    investor_ids: true
    restricted_flags: [prefunding, conversion, disposal]
    restricted_types: [bond, reit, etf, preferred]
  TH:
    currency: THB
    default_lot: 100
    exchange: XBKK
    naming: {suffixes: [BK], bloomberg: [TB], classes: {R: "-R"}}
    exchange_aliases: [XBKF, XMAI]
    calendar: {source: XBKK}
    books: {block: 10:00-17:50}
    exchange_timezone: Asia/Bangkok
    exchange_hours: {daily: [10:00-12:30, 14:00-16:30]}
    daily_limit_pct: 60  # of foreign shares; other lines have 30
    required_flags: [foreign, nvdr]
