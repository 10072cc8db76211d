title: Bilateral Trade
purpose: The client accepts one bilateral trade and rejects another.
when: {order_entry: true, bilateral: true}
trigger: 4
steps:
  - {use: limit-order, id: first}
  - {include: acked-and-filled}
  - {use: answer-fill, text: Accept the first trade., where: {ExecAckStatus: Accepted}}
  - {use: limit-order, text: Send a second limit order for the instrument., where: {SecurityID: $first.SecurityID}}
  - {include: acked-and-filled}
  - {use: answer-fill, text: Reject the second trade., where: {ExecAckStatus: Rejected}}
