title: Send a Mass Quote Message on One or More UDS Contracts
purpose: The client quotes a user-defined spread.
when: {mass_quote: true, mass_quote_uds: true}
steps:
  - {use: any-quote, text: Send a mass quote for a user-defined spread., where: {uds: true}, essential: uds}
  - {use: quote-accepted}
