title: Quote Request
purpose: The client sends a request for quote.
when: {quote_request: true}
steps:
  - {include: rfq}
