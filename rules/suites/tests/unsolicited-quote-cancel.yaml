title: Unsolicited Quote Cancellations
purpose: The client learns that CME has cancelled its quotes after a disconnect, after a logoff, and of its own accord.
when: {mass_quote: true}
rules: [Exchange's numbers]
trigger: {after_step: 3, when_seen: {use: gap}}
recognised_at: 9
steps:
  - {use: quotes, where: {logs_off: false}}
  - {use: quotes-accepted}
  - text: After a hard disconnect, log on again.
    given: disconnect
    in_order:
      - {use: establish-again, where: {position: {above: $quote.broke_off_at}}}
      - {use: established}
  - {use: recover-quote-cancel}
  - {use: quotes}
  - {use: quotes-accepted}
  - {use: send-terminate}
  - {use: receive-terminate}
  - {text: "After the logoff, log on again.", in_order: [{use: establish-again}, {use: established}]}
  - {use: recover-quote-cancel, when: {suite: cgw}}
  - {use: quotes}
  - {use: quotes-accepted}
  - text: Receive a quote cancel that CME's control center made.
    receive: quote-cancel-ack
    where: {UnsolicitedCancelType: [C, D], PossRetransFlag: 0}
    shows: [UnsolicitedCancelType]
    when: {suite: [cgw, mass-quote]}
departs:
  - The mass-quote manual's Logon, Logout and Resend Request are Establish, Terminate and RetransmitRequest.
  - BrokerTec's manual names a cancel by the control center in its purpose, but has no step for it.
