title: Multiple Cancel Replace
purpose: The client changes an order's quantity, then its price, then both.
when: {order_entry: true, replace: true}
steps:
  - {use: day-order}
  - {use: acked}
  - {use: replace, text: "Replace the order, changing the quantity.", where: {OrderQty: {not: $order.OrderQty}, Price: $order.Price}}
  - {use: replaced}
  - {use: replace, text: "Replace the order, changing the price.", where: {OrderQty: $replace.OrderQty, Price: {not: $replace.Price}}}
  - {use: replaced}
  - use: replace
    text: Replace the order, changing both quantity and price.
    where: {OrderQty: {not: $replace.OrderQty}, Price: {not: $replace.Price}}
  - {use: replaced}
  - {use: filled}
