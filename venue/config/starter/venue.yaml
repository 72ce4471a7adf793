# A starter venue. `venue check venue.yaml` lists any faults, and `venue run venue.yaml` starts it.
# To go live: remove `sandbox`, choose a new `data_dir`, and replace each `password` with a `password_hash`
# from `venue password`.
comp_id: VENUE
data_dir: data
fix: {listen: "127.0.0.1:9878"}    # add tls: {cert: ..., key: ...} before listening on a network
http: {listen: "127.0.0.1:8080", idle_timeout: 1800}
metrics: {listen: "127.0.0.1:0"}   # kept from clients; 0 is any free port, so choose one for Prometheus

# The clock starts at 10:00 on a Tuesday in Hong Kong, so that the market is open whenever you try it.
sandbox: {clock: "2026-03-10T02:00:00Z", running: true}

fx: {HKD: 7.8}                     # units per US dollar
instruments:
  - instruments.csv                # or an exchange's own list: {file: ListOfSecurities.xlsx, market: HK}
markets:
  HK:
    profile: asia
    brokers: [BROKER]
    # Guards against wrong prices, in seconds or percent, and against unfair firms. Give them to every market
    # that you add, but leave out `allocation` where the profile goes by time, as India's does.
$guards

# second_factor: required          # a guard: every user and member of staff then needs an authenticator app
firms: sessions                    # a folder of one file a firm
staff:
  operator: {role: operator, password: "$password"}
  compliance: {role: compliance, password: "$password"}
