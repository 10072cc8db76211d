title: Order Status Request
purpose: The client asks for one order's status.
when: {order_entry: true, order_status: true}
steps:
  - {use: day-order}
  - {use: acked}
  - {use: ask-status}
  - {use: status-found}
