title: Bilateral Trade
purpose: The client accepts one bilateral trade and rejects another.
when: {order_entry: true, bilateral: true}
trigger: 4
steps:
  - {use: limit-order}
  - {include: acked-and-filled}
  - {use: answer-fill, text: Accept the trade., where: {ExecAckStatus: Accepted}}
  - {use: limit-order}
  - {include: acked-and-filled}
  - {use: answer-fill, text: Reject the trade., where: {ExecAckStatus: Rejected}}
