# 1.75 GiB in all, which one pod could hold if the other two were lost.
levels:
  - { name: edge, caches: 3, capacity: 256MiB }
  - { name: root, caches: 1, capacity: 1GiB, policy: gds }
