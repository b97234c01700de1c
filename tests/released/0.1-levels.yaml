levels:
  - name: edge
    caches: 4
    capacity: 64MiB
    policy: { name: s3fifo, small: 10%, hitsToMove: 2 }
    admit: { minSize: 1, maxSize: 10kB, requests: 2 }
    link: { delay: 5ms, bandwidth: 1Gbps }
    cooperation:
      group: 2
      lookup: digest
      bySize: [{ minSize: 5kB, group: 4 }]
      digest: { bitsPerObject: 8, threshold: 2%, delay: 16 }
      link: { delay: 1ms }
  - { name: b, capacity: 200 objects, policy: { name: slru, segments: 2 } }
  - { name: c, capacity: 1%, policy: { name: w-tinylfu, window: 2% } }
  - { name: d, capacity: 1GB, policy: { name: lfu-aging, maxMean: 5, maxCount: 50 } }
  - { name: e, capacity: 1GB, policy: { name: gdsf, cost: latency } }
  - { name: f, capacity: unlimited, policy: { name: belady, bypass: true }, link: { delay: 50ms } }
clientLink: { delay: 8ms, bandwidth: 10MB/s }
placement: { name: prob, probability: 0.5 }
workload:
  zipf: { objects: 1000, alpha: 0.8, requests: 5000, rate: 2, shift: 10, size: { median: 4kB, sigma: 1 } }
  ttl: 1h
  uncacheable: 5%
  sizeChange: refetch
  limit: 4000
warmup: 25%
seed: 7
window: 16
