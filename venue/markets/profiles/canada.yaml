extends: standard
defaults:
  timezone: America/Toronto
markets:
  CA:
    currency: CAD
    default_lot: 100  # from C$1 a share
    exchange: XTSE
    naming: {suffixes: [TO, V], bloomberg: [CN, CT, CV], classes: {UN: "-U"}}
    exchange_aliases: [XTSX, XTNX]
    calendar: {source: XTSE}
    books: {block: 09:30-16:00}
    half_day_ends: {block: "13:00"}
    exchange_timezone: America/Toronto
    exchange_hours: {daily: [09:30-16:00]}
    exchange_half_day_end: "13:00"
    minimum: {shares: 5_000, adv_pct: 5, local: 100_000}
    order_minimum: lot
    partners: immediate
    short_sales: block
    reporting: {settlement_days: 1}
    inviting:
      minimum: {shares: 25_000, adv_pct: 15}
      needs_adv: false
      history_minimum: market
      limit_through_mid: true
      needs_recipients: true
      lookback_days: [0, 1, 5, 10, 15, 20, 30, 45, 60, 90]
