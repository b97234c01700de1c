caches:
  - name: a
    parent: top
    siblings: [b]
    capacity: 100 objects
    policy: gdsf
    admit: { maxSize: 50kB }
    link: { delay: 5ms }
    cooperation: { lookup: digest, digest: { bitsPerObject: 4, threshold: 5%, delay: 8 }, link: { delay: 1ms } }
  - name: b
    parent: top
    siblings: [a]
    capacity: 100 objects
    cooperation: { lookup: digest, digest: { bitsPerObject: 4, threshold: 5%, delay: 8 }, link: { delay: 1ms } }
  - { name: top, capacity: 2MB, policy: sieve }
placement: lcd
workload:
  zipf: { objects: 1000, alpha: 0.8, requests: 5000, size: { median: 4kB, sigma: 1 } }
