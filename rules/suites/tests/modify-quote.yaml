title: Modify Quote Price and Quantity
purpose: The client changes the price and the size of a resting quote.
when: {mass_quote: true}
steps:
  - {use: quotes, id: first}
  - {use: quote-acked}
  - use: quote
    text: Quote one of them again, with the same entry id and another price and size.
    where: {modifies: {includes: $first.self}}
  - {use: quote-acked}
