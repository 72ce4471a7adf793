# Each alert is quiet on a healthy venue at 9 minutes, and firing on a troubled one at 30.
rule_files: [alerts.yaml]
evaluation_interval: 1m
tests:
  - interval: 1m
    input_series:
      - {series: 'up{job="venue"}', values: 1x10 0x30}
    alert_rule_test:
      - {alertname: VenueDown, eval_time: 9m, exp_alerts: []}
      - alertname: VenueDown
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: page, job: venue}
            exp_annotations: {summary: "The venue does not answer scrapes."}
  - interval: 1m
    input_series:
      - {series: 'venue_answer_seconds_bucket{le="0.01"}', values: 0+100x10 1000x30}
      - {series: 'venue_answer_seconds_bucket{le="0.25"}', values: 0+100x41}
      - {series: 'venue_answer_seconds_bucket{le="+Inf"}', values: 0+100x41}
    alert_rule_test:
      - {alertname: VenueAnswersSlowly, eval_time: 9m, exp_alerts: []}
      - alertname: VenueAnswersSlowly
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: warn}
            exp_annotations: {summary: "Over 1% of batches take more than 50 ms to be answered."}
  - interval: 1m
    input_series:
      - {series: 'venue_sync_seconds_bucket{le="0.01"}', values: 0+100x10 1000x30}
      - {series: 'venue_sync_seconds_bucket{le="0.25"}', values: 0+100x41}
      - {series: 'venue_sync_seconds_bucket{le="+Inf"}', values: 0+100x41}
    alert_rule_test:
      - {alertname: VenueDiskSlow, eval_time: 9m, exp_alerts: []}
      - alertname: VenueDiskSlow
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: warn}
            exp_annotations: {summary: "Over 1% of syncs take more than 25 ms."}
  - interval: 1m
    input_series:
      - {series: 'venue_batch_commands_sum', values: 0+100x10 2000+100000x30}
      - {series: 'venue_batch_commands_count', values: 0+100x41}
    alert_rule_test:
      - {alertname: VenueSaturated, eval_time: 9m, exp_alerts: []}
      - alertname: VenueSaturated
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: warn}
            exp_annotations: {summary: "Commands queue by the hundred for each sync."}
  - interval: 1m
    input_series:
      - {series: 'venue_disk_free_bytes', values: 90000000000x10 1000000000x30}
    alert_rule_test:
      - {alertname: VenueDiskFilling, eval_time: 9m, exp_alerts: []}
      - alertname: VenueDiskFilling
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: page}
            exp_annotations: {summary: "Under 5 GB is free for the record. The venue stops when the disk is full."}
  - interval: 1m
    input_series:
      - {series: 'venue_feed_age_seconds', values: 1x10 90+60x30}
      - {series: 'venue_exchange_open{market="HK"}', values: 1x41}
      - {series: 'venue_feed_age_seconds{instance="at-night"}', values: 900+60x41}
      - {series: 'venue_exchange_open{instance="at-night", market="HK"}', values: 0x41}
    alert_rule_test:
      - {alertname: VenueFeedSilent, eval_time: 9m, exp_alerts: []}
      - alertname: VenueFeedSilent
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: page}
            exp_annotations: {summary: "No market data for over a minute, while an exchange is trading."}
  - interval: 1m
    input_series:
      - {series: 'venue_feed_behind_seconds{session="FEED"}', values: 0x4 2 0.01x4 5+60x30}
    alert_rule_test:
      - {alertname: VenueFeedBehind, eval_time: 9m, exp_alerts: []}
      - alertname: VenueFeedBehind
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: page, session: FEED}
            exp_annotations: {summary: "The venue cannot keep up with FEED, so none of its quotes is sound."}
  - interval: 1m
    input_series:
      - {series: 'venue_feed_delay_seconds{session="FEED"}', values: 0.02x10 8x30}
      - {series: 'venue_feed_age_seconds{session="FEED"}', values: 0x41}
      - {series: 'venue_feed_delay_seconds{session="QUIET"}', values: 8x41}
      - {series: 'venue_feed_age_seconds{session="QUIET"}', values: 900+60x41}
    alert_rule_test:
      - {alertname: VenueFeedDelayed, eval_time: 9m, exp_alerts: []}
      - alertname: VenueFeedDelayed
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: warn, session: FEED}
            exp_annotations: {summary: "Market data from FEED is over 2 s old when read, or a clock is wrong."}
  - interval: 1m
    input_series:
      - {series: 'venue_sound_quotes{market="HK"}', values: 2000x4 900x5 12x30}
      - {series: 'venue_exchange_open{market="HK"}', values: 1x41}
      - {series: 'venue_sound_quotes{market="IN"}', values: 0x41}
      - {series: 'venue_exchange_open{market="IN"}', values: 0x10 1x30}
      - {series: 'venue_sound_quotes{market="CA"}', values: 0x41}
      - {series: 'venue_exchange_open{market="CA"}', values: 0x41}
    alert_rule_test:
      - {alertname: VenueSoundQuotesLost, eval_time: 9m, exp_alerts: []}
      - alertname: VenueSoundQuotesLost
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: page, market: HK}
            exp_annotations: {summary: "Few or no stocks in HK have a sound quote, though its exchange is trading."}
          - exp_labels: {severity: page, market: IN}
            exp_annotations: {summary: "Few or no stocks in IN have a sound quote, though its exchange is trading."}
  - interval: 1m
    input_series:
      - {series: 'venue_sound_quotes{market="HK"}', values: 2000x10 1500x30}
      - {series: 'venue_unsound_quotes{market="HK", cause="another_day"}', values: 3x10 503x30}
      - {series: 'venue_unsound_quotes{market="HK", cause="no_quote"}', values: 12000x41}
      - {series: 'venue_exchange_open{market="HK"}', values: 1x41}
      - {series: 'venue_sound_quotes{market="CA"}', values: 0x41}
      - {series: 'venue_unsound_quotes{market="CA", cause="not_firm"}', values: 900x41}
      - {series: 'venue_exchange_open{market="CA"}', values: 0x41}
    alert_rule_test:
      - {alertname: VenueQuotesDoubted, eval_time: 9m, exp_alerts: []}
      - alertname: VenueQuotesDoubted
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: warn, market: HK, cause: another_day}
            exp_annotations: {summary: "Many stocks in HK have no sound quote: another_day."}
  - interval: 1m
    input_series:
      - {series: 'venue_fix_untaken_total{role="broker"}', values: 0x25 1x15}
      - {series: 'venue_fix_untaken_total{role="feed"}', values: 4x41}
    alert_rule_test:
      - {alertname: VenueMessagesUntaken, eval_time: 9m, exp_alerts: []}
      - alertname: VenueMessagesUntaken
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: warn, role: broker}
            exp_annotations: {summary: "A broker session's message was not taken, or it rejected one of the venue's."}
  - interval: 1m
    input_series:
      - {series: 'venue_fix_sessions{role="broker"}', values: 1x10 0x30}
      - {series: 'venue_fix_sessions{role="member"}', values: 0x41}
    alert_rule_test:
      - {alertname: VenueFeedOrBrokerAway, eval_time: 9m, exp_alerts: []}
      - alertname: VenueFeedOrBrokerAway
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: page, role: broker}
            exp_annotations: {summary: "No broker session is logged on."}
  - interval: 1m
    input_series:
      - {series: 'venue_unreported_trades', values: 0x10 2x30}
    alert_rule_test:
      - {alertname: VenueTradesUnreported, eval_time: 9m, exp_alerts: []}
      - alertname: VenueTradesUnreported
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: page}
            exp_annotations: {summary: "Trades are due to be reported, and no broker has taken them."}
  - interval: 1m
    input_series:
      - {series: 'venue_exceptions', values: 0x10 1x30}
    alert_rule_test:
      - {alertname: VenueExceptionsWaiting, eval_time: 9m, exp_alerts: []}
      - alertname: VenueExceptionsWaiting
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: page}
            exp_annotations: {summary: "Trades wait in the exception queue."}
  - interval: 1m
    input_series:
      - {series: 'venue_alerts_total{kind="late_report"}', values: _x25 1x15}
    alert_rule_test:
      - {alertname: VenueRaisedAlert, eval_time: 9m, exp_alerts: []}
      - alertname: VenueRaisedAlert
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: warn, kind: late_report}
            exp_annotations: {summary: "The venue raised an alert of kind late_report."}
  - interval: 1m
    input_series:
      - {series: 'venue_history_lag_batches', values: 5x10 50000x30}
    alert_rule_test:
      - {alertname: VenueHistoryBehind, eval_time: 9m, exp_alerts: []}
      - alertname: VenueHistoryBehind
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: warn}
            exp_annotations: {summary: "History is far behind the journal, so reports wait. Trading is not affected."}
  - interval: 1m
    input_series:
      - {series: 'venue_archivist_failures_total', values: 0x10 1+1x30}
    alert_rule_test:
      - {alertname: VenueArchivistFailing, eval_time: 9m, exp_alerts: []}
      - alertname: VenueArchivistFailing
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: warn}
            exp_annotations: {summary: "The archivist keeps failing. The log says why."}
  - interval: 1m
    input_series:
      - {series: 'venue_reloads_total{result="refused"}', values: 0x25 1x15}
    alert_rule_test:
      - {alertname: VenueReloadRefused, eval_time: 9m, exp_alerts: []}
      - alertname: VenueReloadRefused
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: warn, result: refused}
            exp_annotations: {summary: "A change to the configuration was refused. Run venue check."}
  - interval: 1m
    input_series:
      # It ends 30 days and 20 minutes from the start, and the next 7 days and 20 minutes.
      - {series: 'venue_certificate_expiry_timestamp_seconds{key="http.tls.cert"}', values: 2593200x40}
    alert_rule_test:
      - {alertname: VenueCertificateExpiring, eval_time: 9m, exp_alerts: []}
      - {alertname: VenueCertificateEnding, eval_time: 30m, exp_alerts: []}
      - alertname: VenueCertificateExpiring
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: warn, key: http.tls.cert}
            exp_annotations: {summary: "A certificate in http.tls.cert expires within 30 days. Renew it, and reload."}
  - interval: 1m
    input_series:
      - {series: 'venue_certificate_expiry_timestamp_seconds{key="fix.tls.client_ca"}', values: 606000x40}
    alert_rule_test:
      - {alertname: VenueCertificateEnding, eval_time: 9m, exp_alerts: []}
      - alertname: VenueCertificateEnding
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: page, key: fix.tls.client_ca}
            exp_annotations: {summary: "A certificate in fix.tls.client_ca expires within 7 days, or has expired."}
  - interval: 1m
    input_series:
      - {series: venue_logins_differing, values: 0x10 2x20}
    alert_rule_test:
      - {alertname: VenueLoginsDiffer, eval_time: 12m, exp_alerts: []}
      - alertname: VenueLoginsDiffer
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: warn}
            exp_annotations: {summary: "This node's configuration differs from the record's logins. Run venue ctl logins."}
  - interval: 1m
    input_series:
      - {series: 'venue_backup_age_seconds{instance="late"}', values: 93000+60x40}
      - {series: 'venue_backup_age_seconds{instance="never"}', values: _x15 Inf Inf Inf Inf Inf Inf Inf Inf Inf Inf Inf Inf Inf Inf Inf Inf}
      - {series: 'venue_backup_age_seconds{instance="daily"}', values: 86000+60x15 0+60x25}
    alert_rule_test:
      - {alertname: VenueBackupOld, eval_time: 15m, exp_alerts: []}
      - alertname: VenueBackupOld
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: warn, instance: late}
            exp_annotations: {summary: "The record has had no backup for over 26 hours."}
          - exp_labels: {severity: warn, instance: never}
            exp_annotations: {summary: "The record has had no backup for over 26 hours."}
