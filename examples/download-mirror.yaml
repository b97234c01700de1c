# A mirror of a package repository whose origin forbids caching, though a released file never changes.
levels:
  - { name: edge, capacity: 1GiB, policy: gdsf }
  # - { name: root, capacity: 500GiB, storage: disk }  # outlives restarts; serve then needs --data-dir
http:
  routes:
    - name: index
      match: { path: [/dists/*, "*/index.json"] }
      ttl: { 200: 1min, 404: 10s }
      ignore: [request-cache-control, response-cache-control, cookie, set-cookie]
      staleIfError: 1d
    - name: files
      ttl: { 200: 30d, 404: 10s }
      ignore: [request-cache-control, response-cache-control, cookie, set-cookie]
      key: { ignoreQuery: "*", host: false }  # one copy for all host names; a token in the query then guards nothing
      responseHeaders: { set: { X-Mirror: hiercache } }
