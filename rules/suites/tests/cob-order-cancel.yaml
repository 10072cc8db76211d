title: Cancel on Behalf using Order Cancel Request
purpose: One session cancels another's order, and both are told.
when: {cob: true, cob_order_cancel: true}
steps:
  - {include: order-cancelled-on-behalf}
