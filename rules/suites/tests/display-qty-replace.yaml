title: Manage Maximum Quantity Display with Cancel-Replace
purpose: The client raises and lowers the quantity that an order shows.
when: {order_entry: true, display_quantity: true, replace: true}
steps:
  - {use: iceberg}
  - {include: acked-and-filled}
  - use: replace
    text: Replace the order with a larger quantity and a larger DisplayQty.
    where: {OrderQty: {above: $order.OrderQty}, DisplayQty: {above: $order.DisplayQty}}
  - {use: replaced}
  - {use: filled}
  - {use: replace, text: Replace the order with a smaller DisplayQty., where: {DisplayQty: {below: $replace.DisplayQty}}}
  - {use: replaced}
  - {use: filled}
