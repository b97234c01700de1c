# Caches listed one by one, each with its own size, policy and links.
caches:
  - { name: paris, parent: europe, siblings: [london], capacity: 64MiB, link: { delay: 5ms, bandwidth: 1Gbps } }
  - { name: london, parent: europe, siblings: [paris], capacity: 128MiB, link: { delay: 6ms, bandwidth: 1Gbps } }
  - { name: tokyo, parent: shield, capacity: 256MiB, link: { delay: 70ms, bandwidth: 200Mbps } }
  - { name: europe, parent: shield, capacity: 512MiB, link: { delay: 40ms, bandwidth: 500Mbps } }
  - { name: shield, capacity: 2GiB, policy: gds, link: { delay: 10ms, bandwidth: 100Mbps } }
clientLink: { delay: 8ms, bandwidth: 1Gbps }
workload:
  zipf: { objects: 200000, alpha: 0.9, requests: 1000000, rate: 100, size: { median: 8kB, sigma: 1.3 } }
  ttl: 30min
warmup: 25%
