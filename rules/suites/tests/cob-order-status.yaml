title: Order Status Request with Cancel on Behalf
purpose: Both sessions ask for the status of an order that one has cancelled for the other.
when: {cob: true, cob_order_status: true}
steps:
  - {include: order-cancelled-on-behalf}
  - {use: ask-status, text: "On the other session, ask for the order's status.", party: canceller}
  - {use: status-found, party: canceller, shows: [OrdStatus, OrigOrderUser, CancelText]}
  - text: On the owner's session, ask for the status and receive it.
    in_order: [{use: ask-status}, {use: status-found}]
