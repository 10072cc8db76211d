title: Cancel-Replace with IFM
purpose: The client changes the quantity of a partly filled order, with in-flight mitigation.
when: {order_entry: true, replace_ifm: true}
steps:
  - {use: day-order, text: Send a limit day order for more than 100., where: {OrderQty: {above: 100}}}
  - {use: acked}
  - {use: filled, text: Receive a partial fill., where: {OrdStatus: PartiallyFilled}}
  - use: replace
    text: Replace the order with a larger quantity at the same price, with mitigation on.
    where: {OFMOverride: 1, Price: $order.Price, OrderQty: {above: $order.OrderQty}}
  - {use: replaced}
  - {use: filled, text: Receive a partial fill., where: {OrdStatus: PartiallyFilled}}
  - use: replace
    text: Replace the order with a quantity that is 2 less at the same price, with mitigation on.
    where: {OFMOverride: 1, Price: $order.Price, OrderQty: {is: $replace.OrderQty, plus: -2}}
  - {use: filled, text: Receive the fill that completes the order., where: {OrdStatus: Filled}}
  - {text: Receive the replace's reject., receive: replace-reject, about: order, provoked: true}
