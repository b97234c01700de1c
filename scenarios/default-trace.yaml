# The tree for `--trace FILE` with no scenario. Capacities are shares of the trace's distinct bytes, so they suit any log.
levels:
  - { name: edge, caches: 4, capacity: 2%, policy: lru }
  - { name: root, caches: 1, capacity: 20%, policy: lru }
