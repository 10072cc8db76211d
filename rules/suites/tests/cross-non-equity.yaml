title: Request for Cross Message (non-Equity)
purpose: The client announces a cross on a product other than equities, waits, and sends it.
when: {cross: true, r_cross_other: true}
steps:
  - {include: rfq}
  - {use: r-cross, where: {product: {not: equity}, in_other_window: true}}
  - {include: cross-trades}
