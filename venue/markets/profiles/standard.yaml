# The figures that every profile starts from. It has no markets of its own.
extends: calendars
defaults:
  member_assets_usd: 100_000_000
  minimum: {usd: 100_000, adv_pct: 5}
  adv_days: 30
  partners: any
  investor_ids: false
  block_orders: true
  worked_orders: true
  short_sales: never
  allocation: split
  completion: report
  exchange_order_time_in_force: immediate_or_cancel
  most_slices: 10_000
  max_spread_pct: 25
  max_jump_pct: 10
  jump_wait: 5
  silence_alert: 60
  closing_auction: 600
  far_price_pct: 2
  slice_interval: 60
  most_participation_pct: 50
  half_day_grace: 1800
  corporate_action_pct: 20
  restricted_types: [bond]
  reporting:
    settlement_days: 2
    connect_wait: 10
    answer_wait: 30
  conditionals:
    firm_up: 1
    rate_pct: 70
    rate_requests: 20
  negotiating:
    default_state: passive
    tolerance_pct: 10
    tolerance_adv_pct: 3
    least_pct: 1
    most_pct: 100
    proposal: 30
    linger: 30
    most_probes: 3
    confirm_price_pct: 2
    priority: 30
    explicit_priority: 10
    opportunity: 5
  inviting:
    minimum: {usd: 1_500_000, adv_pct: 25}
    needs_adv: true
    history_minimum: invitation
    limit_through_mid: false
    needs_recipients: false
    lookback_days: 0-90
    least_duration: 60
    away_prompt: 60
    most_cancels: 5
    qualifying_usd: 100_000_000
    qualifying_action_pct: 40
    from_orders: true
    order_recipients: 5
    order_lookback_days: 20
    order_minimum_multiple: 1
    order_away: 61
    order_cancel: 3
    worked_delay: 60
    worked_horizon: 600
  guidelines:
    partner_daily_usd: 5_000_000
    partner_resting: 60
    member_action_pct: 40
    eligible: 60
    time_to_act: 10
  exact_tries: 4
  surveillance:
    probing_changes: 5
    probing_sizes: 10
    pings: 20
    ping_lots: 5
    ping_window: 60
    sharing_orders: 5
    off_market_pct: 2
    ignored_invitations: 10
  mark_outs: [1, 60, 600]
