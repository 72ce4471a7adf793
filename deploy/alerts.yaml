# Example Prometheus rules, for a scrape job named `venue`. Test them with `promtool test rules alerts_test.yaml`.
# The job's target is the venue's `metrics.listen`, or with none its HTTP port.
groups:
  - name: venue
    rules:
      - alert: VenueDown
        expr: up{job="venue"} == 0
        for: 30s
        labels: {severity: page}
        annotations: {summary: "The venue does not answer scrapes."}
      - alert: VenueAnswersSlowly
        expr: histogram_quantile(0.99, rate(venue_answer_seconds_bucket[5m])) > 0.05
        for: 5m
        labels: {severity: warn}
        annotations: {summary: "Over 1% of batches take more than 50 ms to be answered."}
      - alert: VenueDiskSlow
        expr: histogram_quantile(0.99, rate(venue_sync_seconds_bucket[5m])) > 0.025
        for: 5m
        labels: {severity: warn}
        annotations: {summary: "Over 1% of syncs take more than 25 ms."}
      - alert: VenueSaturated
        expr: rate(venue_batch_commands_sum[5m]) / rate(venue_batch_commands_count[5m]) > 500
        for: 5m
        labels: {severity: warn}
        annotations: {summary: "Commands queue by the hundred for each sync."}
      - alert: VenueDiskFilling
        expr: venue_disk_free_bytes < 5e9
        for: 1m
        labels: {severity: page}
        annotations: {summary: "Under 5 GB is free for the record. The venue stops when the disk is full."}
      - alert: VenueBackupOld
        # For a daily backup. The age is infinite until the data folder has had one.
        expr: venue_backup_age_seconds > 26 * 3600
        for: 10m
        labels: {severity: warn}
        annotations: {summary: "The record has had no backup for over 26 hours."}
      - alert: VenueFeedSilent
        expr: venue_feed_age_seconds > 60 and on (job, instance) venue_exchange_open == 1
        for: 1m
        labels: {severity: page}
        annotations: {summary: "No market data for over a minute, while an exchange is trading."}
      - alert: VenueFeedBehind
        expr: venue_feed_behind_seconds > 1
        for: 30s
        labels: {severity: page}
        annotations: {summary: "The venue cannot keep up with {{ $labels.session }}, so none of its quotes is sound."}
      - alert: VenueFeedDelayed
        # The delay is that of the latest message, so it says nothing once the feed has gone quiet.
        expr: venue_feed_delay_seconds > 2 and venue_feed_age_seconds < 60
        for: 2m
        labels: {severity: warn}
        annotations: {summary: "Market data from {{ $labels.session }} is over 2 s old when read, or a clock is wrong."}
      - alert: VenueSoundQuotesLost
        # Against the last hour, and not the list, much of which may never be quoted.
        expr: venue_sound_quotes <= 0.1 * max_over_time(venue_sound_quotes[1h]) and venue_exchange_open == 1
        for: 2m
        labels: {severity: page}
        annotations: {summary: "Few or no stocks in {{ $labels.market }} have a sound quote, though its exchange is trading."}
      - alert: VenueQuotesDoubted
        # Quiet stocks are often unquoted, one-sided, old or wide, so those causes are left out.
        expr: >
          venue_unsound_quotes{cause!~"no_quote|one_sided|stale|wide"}
          > ignoring (cause) group_left 0.1 * venue_sound_quotes
          and ignoring (cause) venue_exchange_open == 1
        for: 5m
        labels: {severity: warn}
        annotations: {summary: "Many stocks in {{ $labels.market }} have no sound quote: {{ $labels.cause }}."}
      - alert: VenueMessagesUntaken
        expr: increase(venue_fix_untaken_total[10m]) > 0
        labels: {severity: warn}
        annotations: {summary: "A {{ $labels.role }} session's message was not taken, or it rejected one of the venue's."}
      - alert: VenueFeedOrBrokerAway
        expr: venue_fix_sessions{role=~"feed|broker"} == 0
        for: 1m
        labels: {severity: page}
        annotations: {summary: "No {{ $labels.role }} session is logged on."}
      - alert: VenueTradesUnreported
        expr: venue_unreported_trades > 0
        for: 2m
        labels: {severity: page}
        annotations: {summary: "Trades are due to be reported, and no broker has taken them."}
      - alert: VenueExceptionsWaiting
        expr: venue_exceptions > 0
        for: 1m
        labels: {severity: page}
        annotations: {summary: "Trades wait in the exception queue."}
      - alert: VenueRaisedAlert
        expr: venue_alerts_total > (venue_alerts_total offset 10m or 0 * venue_alerts_total)
        labels: {severity: warn}
        annotations: {summary: "The venue raised an alert of kind {{ $labels.kind }}."}
      - alert: VenueHistoryBehind
        expr: min_over_time(venue_history_lag_batches[5m]) > 10000
        for: 5m
        labels: {severity: warn}
        annotations: {summary: "History is far behind the journal, so reports wait. Trading is not affected."}
      - alert: VenueArchivistFailing
        expr: increase(venue_archivist_failures_total[10m]) > 2
        labels: {severity: warn}
        annotations: {summary: "The archivist keeps failing. The log says why."}
      - alert: VenueReloadRefused
        expr: increase(venue_reloads_total{result="refused"}[10m]) > 0
        labels: {severity: warn}
        annotations: {summary: "A change to the configuration was refused. Run venue check."}
      - alert: VenueLoginsDiffer
        expr: venue_logins_differing > 0
        for: 5m
        labels: {severity: warn}
        annotations: {summary: "This node's configuration differs from the record's logins. Run venue ctl logins."}
      - alert: VenueCertificateExpiring
        expr: venue_certificate_expiry_timestamp_seconds - time() < 30 * 86400
        labels: {severity: warn}
        annotations: {summary: "A certificate in {{ $labels.key }} expires within 30 days. Renew it, and reload."}
      - alert: VenueCertificateEnding
        expr: venue_certificate_expiry_timestamp_seconds - time() < 7 * 86400
        labels: {severity: page}
        annotations: {summary: "A certificate in {{ $labels.key }} expires within 7 days, or has expired."}
