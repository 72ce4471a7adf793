# IDX's Daftar Saham.
known_by: [[Kode, Nama Perusahaan]]
market: ID
columns: {symbol: Kode, name: Nama Perusahaan}
expect: {Nama Perusahaan: "?*"}
code: .+
suffix: .JK
adds: always
