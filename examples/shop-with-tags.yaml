# A shop that tags its pages, as in "Surrogate-Key: product-42", keeps them for long, and purges them as they change:
#   hiercache purge --soft --tag product-42
levels:
  - { name: edge, capacity: 256MiB, policy: s3fifo }
http:
  origins:
    shop:
      servers: [http://app-1.internal:8080, http://app-2.internal:8080]
      health: { path: /health, interval: 5s }
  routes:
    - name: checkout
      match: { path: [/cart, /cart/*, /checkout, /checkout/*] }
      origin: shop
      cache: false
    - name: catalogue
      origin: shop
      ttl: 1d
      key: { cookies: currency }              # a copy for each currency
      ignore: cookie                          # the origin is sent no other cookie
      staleIfError: 1d
      responseHeaders: { remove: Surrogate-Key }
