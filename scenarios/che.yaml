# Plain hierarchical caching, as in Che, Wang and Tung, "Analysis and Design of Hierarchical Web Caching Systems".
levels:
  - { name: edge, caches: 4, capacity: 200 objects, policy: lru }
  - { name: root, caches: 1, capacity: 1200 objects, policy: lru }
placement: lce
workload:
  zipf: { objects: 20000, alpha: 1.0, requests: 4000000, rate: 2, shift: 0 }
warmup: 25%
