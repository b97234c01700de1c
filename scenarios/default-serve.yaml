# What `hiercache serve` uses when it is given no scenario: about 1 GiB in all.
levels:
  - { name: edge, caches: 1, capacity: 256MiB, policy: lru }
  - { name: root, caches: 1, capacity: 768MiB, policy: gds }
