# The words of order systems' blotters. Case, spaces and punctuation do not count. Every dialect applies to every
# file, as traders rename and mix columns, so a word can have only one meaning.
#
#   columns      headers that certainly hold the thing. Among a stock's names, the earliest here is tried first
#   fallbacks    headers that hold it only if the file has none of those
#   unread       headers that look like ours, and are known to hold something else
#   hints        words that make an unknown header look like ours
#   other_prices words that show a price to be no limit
#   order_types  `plain` ones say nothing of the price. `other` ones are no order for shares, in any column of types

common:
  columns:
    symbol: [symbol, ticker, ric, stock, stock code, code, security, instrument, ric code, reuters code, bloomberg,
             bloomberg ticker, bloomberg code, bbg, bbg ticker, bbg code, security code, isin, isin code, sedol]
    exchange: [mic, exchange code, exch code]
    currency: [currency, ccy, trade currency, order currency]
    security_type: [security type, sec type, asset class, instrument type]
    side: [side, buy/sell, b/s, order side]
    short: [short, short sell, short sale, short flag, is short]
    status: [status, order status]
    order_type: [order type, ord type, price type]
    quantity: [quantity, qty, shares, order qty, order quantity, order size, total qty, total quantity]
    available: [available, available quantity, available qty, leaves, leaves qty, leaves quantity, remaining,
                remaining qty, remaining quantity, remaining shares, qty remaining, open qty, open quantity, unfilled,
                unfilled qty, outstanding qty]
    filled: [filled, filled qty, filled quantity, filled shares, qty filled, fill qty, executed, executed qty,
             executed quantity, exec qty, done, done qty, traded qty]
    cancelled: [cancelled qty, canceled qty, cancelled quantity, canceled quantity, cancelled, canceled]
    placed_away: [placed away, placed away qty, placed away quantity, placed, placed qty, placed elsewhere, away]
    limit: [limit, limit price, limit px, price limit, lmt, lmt px, lmt price, order limit]
    stop: [stop, stop price, stop px, stop loss, trigger, trigger price, trigger px]
    trader: [trader, trader id]
  fallbacks:
    exchange: [exchange, exch, market, listing]
    side: [direction, action]
    status: [state]
    order_type: [type]
    quantity: [size]
    limit: [order price, price, px]
    trader: [trader name, user, dealer]
  unread: [bid size, ask size, last qty, last size, lot size, min qty, minimum quantity, display size, display qty,
           short name, limit up, limit down, exec broker, exec inst, fill time, fill date, last fill time, open/close,
           stop time]
  other_prices: [avg, average, vwap, last, open, close, closing, prev, previous, bid, ask, mid, market, mkt, current,
                 arrival, benchmark, ref, reference, cost, strike, fill, filled, exec, executed,
                 execution, traded]
  hints:
    symbol: [symbol, ticker, ric, isin, sedol]
    side: [side]
    short: [short]
    status: [status, state]
    quantity: [qty, quantity, shares, size, amount]
    available: [leaves, remain, remaining, rem, left, balance, bal, residual, outstanding, unfilled, unexecuted, avail,
                available, open]
    filled: [fill, fills, filled, exec, executed, done, cum, traded, completed, cxl, cancelled, canceled]
    placed_away: [placed, working, routed, committed]
    limit: [limit, limits, lmt, lim, price, px, prc]
    stop: [stop, stp, trigger, trail, trailing]
    trader: [trader]
  sides:
    buy: [buy, b, "1", by, buy to cover, cover]
    sell: [sell, s, "2", sl, sell long]
    short: ["5", "6", ss, short, sell short, short sell, short sale, sell short exempt]
  flags:
    set: ["y", "yes", "true", "1", x, short]
    clear: ["n", "no", "false", "0", long]
  statuses:
    open: [new, open, active, live, working, accepted, placed, unplaced, routed, acknowledged, amended, replaced]
    part_filled: [partial, partial fill, partially filled, part filled]
    finished: [filled, fully filled, done, complete, completed, executed, closed, cancelled, canceled, cxl, cxld,
               rejected, expired, deleted]
    stopped: [held, hold, on hold, suspended, paused]
  order_types:
    market: [mkt, market, moc, market on close, market order, at market]
    limit: [lmt, limit, loc, limit on close, limit order]
    triggered: [stop, stop limit, stop loss, stop market, stop order, buy stop, sell stop, trailing stop]
    plain: [day, gtc, agency, principal, care, cd, cash, regular, normal, standard, block, order, new, long, high touch,
            low touch, dma, algo, vwap, twap, pov, "-"]
    other: [option, options, opt, call, put, future, futures, fut, swap, equity swap, trs, cfd, forward, fx, cancel,
            cancelled, canceled, cxl, delete]
  no_limit: [mkt, market, none, "-"]  # not n/a, which may be a limit that failed to load
  security_types:
    shares: [equity, equities, stock, common stock, common, share, shares, ordinary shares, etf, reit, fund, preferred]
    bond: [bond]
    warrant: [warrant]
  totals: [total, totals, grand total, subtotal, subtotals, sum, 合计, 合計, 总计, 總計, 小计, 小計, 합계, 소계]
  currencies: [HKD, CNY, CNH, RMB, INR, IDR, KRW, MYR, PKR, PHP, SGD, TWD, THB, CAD, USD, EUR, GBP, JPY, AUD, CHF, NZD,
               GBX, ZAR, SEK, NOK, DKK, VND]
  currency_signs: {US$: USD, HK$: HKD, S$: SGD, C$: CAD, A$: AUD, NT$: TWD, €: EUR, £: GBP, ₹: INR, ₩: KRW, pence: GBX}
  scales: [pct, percent, bp, bps, cents, ticks, offset, lots, k, m, mm, mn, thousands, millions, "000", 000s]
  exchanges: {HKEX: XHKG, BSE: XBOM, KRX: XKRX, TSX: XTSE, TSXV: XTSX, IDX: XIDX, SET: XBKK, HONG KONG: XHKG,
              SINGAPORE: SG, KOREA: KR, SOUTH KOREA: KR, TAIWAN: TW, INDIA: IN, INDONESIA: ID, MALAYSIA: MY,
              THAILAND: TH, PHILIPPINES: PH, PAKISTAN: PK, CANADA: CA}

fix:
  columns:
    symbol: [SecurityID]
    exchange: [SecurityExchange]
    status: [OrdStatus]
    filled: [CumQty, cumulative quantity]
    cancelled: [CxlQty]
  statuses:
    open: [PendingNew, PendingReplace]
    finished: [DoneForDay]
    stopped: [PendingCancel]
  order_types:
    market: ["1"]
    limit: ["2"]
    triggered: ["3", "4"]
  security_types:
    shares: [CS, PS]

emsx:  # Bloomberg's blotter, and the fields of its API
  columns:
    symbol: [EMSX_TICKER, EMSX_ISIN, EMSX_SEDOL]
    exchange: [EMSX_EXCHANGE]
    currency: [Curncy, Crncy]
    security_type: [EMSX_ASSET_CLASS]
    side: [EMSX_SIDE]
    status: [EMSX_STATUS]
    order_type: [EMSX_ORDER_TYPE]
    quantity: [EMSX_AMOUNT]
    available: [EMSX_REMAIN_BALANCE]
    filled: [EMSX_FILLED]
    idle: [Idle, Idle Qty, EMSX_IDLE_AMOUNT]
    placed_away: [Work, Working, Working Qty, EMSX_WORKING]
    limit: [EMSX_LIMIT_PRICE]
    stop: [EMSX_STOP_PRICE]
    trader: [EMSX_TRADER]
  unread: [EMSX_WORK_PRICE, EMSX_ROUTE_PRICE, EMSX_DAY_FILL, EMSX_START_AMOUNT, EMSX_SETTLE_AMOUNT, EMSX_FILL_ID,
           EMSX_PERCENT_REMAIN, EMSX_EXEC_INSTRUCTION]
  sides:
    buy: [COVR]
    short: [SHRT, SHRX]
  statuses:
    open: [ASSIGN, SENT]
    part_filled: [PARTFILL]
    finished: [CANCEL]
    stopped: [CXLREQ, CXLPEN, CXL-PEND]
  order_types:
    triggered: [ST, SL]

interactive_brokers:  # BasketTrader's files, and orders saved from TWS or its API
  columns:
    symbol: [Financial Instrument, LocalSymbol]
    exchange: [PrimaryExchange, PrimaryExch, ListingExchange]
    stop: [AuxPrice]
  unread: [LmtPriceOffset, UsePriceMgmtAlgo]
  sides:
    sell: [SLONG]
    short: [SSHORT]
  statuses:
    open: [Submitted, PreSubmitted, PendingSubmit, ApiPending]
    finished: [ApiCancelled]
    stopped: [Inactive]
  order_types:
    triggered: [STP, STP LMT, STP PRT, TRAIL, TRAIL LIMIT, TRAIL MIT, TRAIL LIT, MIT, LIT]
  no_limit: ["1.7976931348623157e308", "1.7976931348623157e+308"]  # the API's unset price
  security_types:
    shares: [STK]
    warrant: [WAR, IOPT]
  exchanges: {SMART: "", SEHK: XHKG, SGX: XSES, NSE: XNSE, KSE: XKRX, TWSE: XTAI, TPEX: ROCO, BURSAMY: XKLS, TSE: XTSE,
              VENTURE: XTSX}
