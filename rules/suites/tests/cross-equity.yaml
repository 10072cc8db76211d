title: Request for Cross Message (Equity)
purpose: The client announces a cross on an equity product, waits, and sends it.
when: {cross: true, r_cross_equity: true}
steps:
  - {include: rfq}
  - {use: r-cross, where: {product: equity, in_equity_window: true}}
  - {include: cross-trades}
