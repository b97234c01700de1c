caches:
  - { name: a, parent: top, siblings: [b], capacity: 1MB, cooperation: { lookup: hash } }
  - { name: b, parent: top, siblings: [a], capacity: 2MB, cooperation: { lookup: hash } }
  - { name: top, capacity: 10MB }
placement: { name: filter, smoothing: 0.1, horizon: 2, history: 1000 }
workload:
  trace: [one.csv, two.csv.gz]
  format: csv
  columns: { key: 1, size: 2, time: 3, client: 4, edge: 5, method: 6, status: 7, host: 8, query: 9, date: 10, request: 11, keySize: 12, count: 13 }
  timeFormat: dd/MM/yyyy HH:mm:ss
  assign: file
warmup: 10min
window: auto
