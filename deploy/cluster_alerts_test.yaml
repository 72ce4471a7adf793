# Each alert is quiet on a healthy group at 9 minutes, and firing on a troubled one at 30.
rule_files: [cluster_alerts.yaml]
evaluation_interval: 1m
tests:
  - interval: 1m
    input_series:
      - {series: 'venue_cluster_leader{group="a",instance="1"}', values: 1x10 0x30}
      - {series: 'venue_cluster_leader{group="a",instance="2"}', values: 0x40}
    alert_rule_test:
      - {alertname: ClusterHasNoLeader, eval_time: 9m, exp_alerts: []}
      - alertname: ClusterHasNoLeader
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: page, group: a}
            exp_annotations: {summary: "No node of the group holds the lease, so its markets are not trading."}
  - interval: 1m
    input_series:
      - {series: 'venue_cluster_leader{group="a",instance="1"}', values: 1x40}
      - {series: 'venue_cluster_leader{group="a",instance="2"}', values: 0x10 stale}
    alert_rule_test:
      - {alertname: ClusterHasNoStandby, eval_time: 9m, exp_alerts: []}
      - alertname: ClusterHasNoStandby
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: warn, group: a}
            exp_annotations: {summary: "The group has only one node, so nothing would take over."}
  - interval: 1m
    input_series:
      - {series: 'venue_cluster_depositions_total{group="a"}', values: 0x10 1+1x30}
    alert_rule_test:
      - {alertname: ClusterLeaderChanging, eval_time: 9m, exp_alerts: []}
      - alertname: ClusterLeaderChanging
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: warn, group: a}
            exp_annotations: {summary: "Leaders keep losing the lease. Look for stalls, or lengthen it."}
  - interval: 1m
    input_series:
      - {series: 'venue_cluster_lag_messages{group="a"}', values: 3x10 5000x30}
    alert_rule_test:
      - {alertname: ClusterStandbyBehind, eval_time: 9m, exp_alerts: []}
      - alertname: ClusterStandbyBehind
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: warn, group: a}
            exp_annotations: {summary: "A standby is not keeping up with the stream, so a takeover would be slow."}
  - interval: 1m
    input_series:
      - {series: 'venue_cluster_current_replicas{group="a"}', values: 3x10 2x30}
    alert_rule_test:
      - {alertname: ClusterReplicaMissing, eval_time: 9m, exp_alerts: []}
      - alertname: ClusterReplicaMissing
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: page, group: a}
            exp_annotations: {summary: "A NATS server is down or behind. Losing another stops trading."}
  - interval: 1m
    input_series:
      - {series: 'venue_cluster_config_differs{group="a"}', values: 0x10 1x30}
    alert_rule_test:
      - {alertname: ClusterConfigDiffers, eval_time: 9m, exp_alerts: []}
      - alertname: ClusterConfigDiffers
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: warn, group: a}
            exp_annotations: {summary: "A standby's configuration is not the leader's, and a takeover would apply it."}
  - interval: 1m
    input_series:
      - {series: 'venue_cluster_ledger_age_seconds{group="a"}', values: 0x10 60x30}
    alert_rule_test:
      - {alertname: ClusterLedgerUnread, eval_time: 9m, exp_alerts: []}
      - alertname: ClusterLedgerUnread
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: page, group: a}
            exp_annotations: {summary: "The leader cannot read the ledger, so suspensions made elsewhere do not reach it."}
  - interval: 1m
    input_series:
      - {series: 'venue_cluster_firms_short{group="a"}', values: 0x10 1x30}
    alert_rule_test:
      - {alertname: ClusterFirmsShort, eval_time: 9m, exp_alerts: []}
      - alertname: ClusterFirmsShort
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: warn, group: a}
            exp_annotations: {summary: "Firms have less than their share of the day limit, as another group holds the rest."}
  - interval: 1m
    input_series:
      - {series: 'venue_cluster_damaged_reads{group="a"}', values: 0x10 2x100}
    alert_rule_test:
      - {alertname: ClusterReplicaDamaged, eval_time: 9m, exp_alerts: []}
      - {alertname: ClusterReplicaDamaged, eval_time: 90m, exp_alerts: []}
      - alertname: ClusterReplicaDamaged
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: warn, group: a}
            exp_annotations: {summary: "A NATS server has lost a message. The node's log says which server to refill."}
