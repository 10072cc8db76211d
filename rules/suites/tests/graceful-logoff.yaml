title: Graceful Logoff
purpose: The client cancels its orders before it logs off.
when: {order_entry: true, mass_cancel: true, mass_cancel_scopes: segment}
steps:
  - {use: order, text: Send two orders., count: 2}
  - use: mass-action
    text: Send a mass action for the market segment, which CME does not refuse.
    where: {MassActionScope: MarketSegmentID, refused: false}
  - {use: send-terminate}
