title: Unsolicited Quote Cancellations
purpose: The client learns that CME has cancelled its quotes after a disconnect, after a logoff, and of its own accord.
when: {mass_quote: true}
rules: [Exchange's numbers]
trigger: {after_step: 3, when_seen: {event: gap}}
recognised_at: 9
steps:
  - {use: quotes}
  - {use: quote-acked}
  - text: After a hard disconnect, log on again.
    in_order:
      - {use: establish-again, where: {position: {above: $quote.broke_off_at}}}
      - {use: established}
  - {use: recover-quote-cancel}
  - {use: quotes}
  - {use: quote-acked}
  - {use: send-terminate}
  - {use: receive-terminate}
  - {text: Log on again., in_order: [{use: establish-again}, {use: established}]}
  - {use: recover-quote-cancel, when: {suite: cgw}}
  - {use: quotes}
  - {use: quote-acked}
  - text: Receive an unsolicited quote cancel.
    receive: quote-cancel-ack
    where: {UnsolicitedCancelType: {not: null}, PossRetransFlag: 0}
    shows: [UnsolicitedCancelType]
    when: {suite: [cgw, mass-quote]}
departs: The mass-quote manual's Logon, Logout and Resend Request are Establish, Terminate and RetransmitRequest.
