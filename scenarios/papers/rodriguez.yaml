# Rodriguez, Spanner and Biersack, section IV. It is made for `hiercache predict`: a replay would need a day of
# 10,000 requests a second just to warm up.
topology:
  oary: { degree: 4, spacing: 3, originLinks: 10, delay: 15ms }
levels:
  - { name: institutional, capacity: unlimited }
  - { name: regional, capacity: unlimited }
  - { name: national, capacity: unlimited }
workload:
  zipf: { objects: 250000000, alpha: 0.8, requests: 100000000000, rate: 2.44140625, size: 10kB }
  updatePeriod: 24h
  uncacheable: 10%
warmup: 24h
