# A sample hub: a network that carries several firms on one session (WHO-7), and starts its numbers again each morning.
role: hub
sessions:
  HUB:
    fix: "4.2"
    password_env: HUB_PASSWORD
    on_behalf_of: {MEMBER: sample-member, DESK: sample-desk}
    reset_at: "05:00"
    timezone: Asia/Hong_Kong
    allow_from: [192.0.2.0/24]
