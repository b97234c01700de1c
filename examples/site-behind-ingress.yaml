# A site with logins and tracking links, behind an ingress that ends TLS.
levels:
  - { name: edge, capacity: 256MiB }
http:
  trustedProxies: [10.0.0.0/8, 127.0.0.1]     # the ingress says who asked, and that it was by https
  routes:
    - name: assets                            # the same for everyone, logged in or not
      match: { path: /static/* }
      ttl: 1d
      ignore: [cookie, set-cookie]
      compress: true
    - name: logged-in
      match: { cookie: session }
      cache: false
    - name: account                           # its forms need their cookies before there is a session
      match: { path: [/login, /login/*, /account, /account/*] }
      cache: false
    - name: pages                             # the cookies that are left are those of analytics
      ttl: { 200: 5min, 404: 10s }
      ignore: [cookie, request-cache-control]
      key: { ignoreQuery: [utm_*, fbclid, gclid], sortQuery: true }
      staleIfError: 1h
      compress: true
