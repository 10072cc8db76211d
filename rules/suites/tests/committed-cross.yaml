title: Committed Cross (C-Cross) Order Submission
purpose: The client sends a cross that needs no request for quote.
when: {cross: true, c_cross: true}
steps:
  - {use: cross, text: Send a committed cross for more than 10 on each side., where: {committed: true}, essential: committed}
  - {include: cross-trades}
