title: GTD (Good Till Date) Order
purpose: The client handles a good-till-date order.
when: {good_till_orders: true, good_till_types: gtd}
steps:
  - {use: limit-order, text: Send a limit GTD order., where: {TimeInForce: GoodTillDate}}
  - {use: acked}
  - {use: filled, connection: any, where: {UUID: {not: 0}}}
