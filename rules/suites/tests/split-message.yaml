title: Session Queue for Single Split Message
purpose: The client handles an acknowledgement which says that its order was delayed as a split message.
when: {order_entry: true}
steps:
  - {use: limit-order}
  - use: acked
    text: Receive the order's acknowledgement, marked as delayed.
    where: {SplitMsg: {not: null}}
    shows: [SplitMsg, DelayDuration, DelayToTime]
departs: The manual asks for DelayDuration, which is unused; DelayToTime is shown beside it.
