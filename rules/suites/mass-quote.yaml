title: Mass Quote
manual: AutoCert+ Mass Quote, April 2014, written for iLink 2
assumes: {mass_quote: true}
# party_details is not in the manual, which is older than iLink 3.
questions:
  products: [interest-rate, energy, equity, fx, commodity]
  protections:
  quote_cancels: [instrument, group]
  order_entry_modes:
  party_details:
tests:
  mass-quote-submission:
  modify-quote:
  quote-cancel-instrument:
  quote-cancel-group:
  quote-cancel-all: {when: {mass_quote: true}}
  unsolicited-quote-cancel:
  protection-new-quote-fill:
    definition: mass-quote-protection
    title: Mass Quote New Quote Fill Protection
    when: {protections: new-quote-fill}
    note: The four protection tests look the same on the wire. Only the interview tells which was run.
  protection-execution:
    definition: mass-quote-protection
    title: Mass Quote Execution Protection
    when: {protections: execution}
    note: The four protection tests look the same on the wire. Only the interview tells which was run.
  protection-traded-quantity:
    definition: mass-quote-protection
    title: Mass Quote Traded Quantity Protection
    when: {protections: traded-quantity}
    note: The four protection tests look the same on the wire. Only the interview tells which was run.
  protection-buy-sell:
    definition: mass-quote-protection
    title: Mass Quote Buy/Sell Protection
    when: {protections: buy-sell}
    note: The four protection tests look the same on the wire. Only the interview tells which was run.
  manual-indicator-manual-quotes: {title: Manual Order Indicator for Manual System}
  manual-indicator-ats-quotes: {title: Manual Order Indicator for ATS System}
  manual-indicator-semi-quotes: {title: Manual Order Indicator for Semi Automated System}
