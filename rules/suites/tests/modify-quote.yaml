title: Modify Quote Price and Quantity
purpose: The client changes the price and the size of a resting quote.
when: {mass_quote: true}
steps:
  - {use: quotes, id: first}
  - {use: quotes-accepted}
  - use: any-quote
    text: While the quotes rest, change the price and the size of one, under the same entry id.
    while_working: first
    where: {modifies: {includes: $first.self}}
  - {use: quote-accepted}
