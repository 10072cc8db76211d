title: Receiving and Processing Multiple Gaps
layer: session
purpose: The client notices a second gap while it recovers the first.
when: {order_entry: true}
rules: [Exchange's numbers]
trigger: 2
recognised_at: 4
steps:
  - {use: limit-order, text: Send five limit orders for 1., count: 5, where: {OrderQty: 1}}
  - {use: gap, after: order#1}
  - {include: two-gaps}
