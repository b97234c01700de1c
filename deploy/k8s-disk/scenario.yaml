# Each object has one owner among the roots, so the three pods' disks act as one cache of 60 GiB.
levels:
  - { name: edge, caches: 3, capacity: 256MiB }
  - { name: root, caches: 3, capacity: 20GiB, storage: disk, cooperation: { lookup: hash } }
