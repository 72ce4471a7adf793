# Example Prometheus rules for a cluster, besides alerts.yaml. Scrape every node, standbys too.
groups:
  - name: venue-cluster
    rules:
      - alert: ClusterHasNoLeader
        expr: sum by (group) (venue_cluster_leader) == 0
        for: 30s
        labels: {severity: page}
        annotations: {summary: "No node of the group holds the lease, so its markets are not trading."}
      - alert: ClusterHasNoStandby
        expr: count by (group) (venue_cluster_leader) < 2
        for: 2m
        labels: {severity: warn}
        annotations: {summary: "The group has only one node, so nothing would take over."}
      - alert: ClusterLeaderChanging
        expr: sum by (group) (increase(venue_cluster_depositions_total[15m])) > 2
        labels: {severity: warn}
        annotations: {summary: "Leaders keep losing the lease. Look for stalls, or lengthen it."}
      - alert: ClusterStandbyBehind
        expr: venue_cluster_lag_messages > 1000 or venue_cluster_silence_seconds > 30
        for: 1m
        labels: {severity: warn}
        annotations: {summary: "A standby is not keeping up with the stream, so a takeover would be slow."}
      - alert: ClusterReplicaMissing
        expr: min by (group) (venue_cluster_current_replicas) < 3
        for: 2m
        labels: {severity: page}
        annotations: {summary: "A NATS server is down or behind. Losing another stops trading."}
      - alert: ClusterReplicaDamaged
        expr: venue_cluster_damaged_reads > (venue_cluster_damaged_reads offset 1h or 0 * venue_cluster_damaged_reads)
        labels: {severity: warn}
        annotations: {summary: "A NATS server has lost a message. The node's log says which server to refill."}
      - alert: ClusterConfigDiffers
        expr: venue_cluster_config_differs == 1
        for: 5m
        labels: {severity: warn}
        annotations: {summary: "A standby's configuration is not the leader's, and a takeover would apply it."}
      - alert: ClusterLedgerUnread
        expr: venue_cluster_ledger_age_seconds > 15
        for: 30s
        labels: {severity: page}
        annotations: {summary: "The leader cannot read the ledger, so suspensions made elsewhere do not reach it."}
      - alert: ClusterFirmsShort
        expr: venue_cluster_firms_short > 0
        for: 10m
        labels: {severity: warn}
        annotations: {summary: "Firms have less than their share of the day limit, as another group holds the rest."}
